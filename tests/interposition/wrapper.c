// Another interposer, which passes each call on to the next in line.
#include <dlfcn.h>
#include <pthread.h>

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    __typeof__(pthread_mutex_lock) *next = dlsym(RTLD_NEXT, "pthread_mutex_lock");
    return next(mutex);
}

int pthread_cond_signal(pthread_cond_t *condition)
{
    __typeof__(pthread_cond_signal) *next = dlsym(RTLD_NEXT, "pthread_cond_signal");
    return next(condition);
}
