// The exported pthread_cond_ functions.
#include "preload/export.h"
#include "preload/host_condition.h"
#include "preload/loader/glibc.h"

// This only makes sure that callers of glibc's oldest version get today's layout as well.
EXPORT int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attribute)
{
    return glibc()->cond_init(condition, attribute);
}

EXPORT int pthread_cond_destroy(pthread_cond_t *condition)
{
    return host_condition_destroy(condition);
}

EXPORT int pthread_cond_signal(pthread_cond_t *condition)
{
    return host_signal(condition, CALL_SITE);
}

EXPORT int pthread_cond_broadcast(pthread_cond_t *condition)
{
    return host_broadcast(condition, CALL_SITE);
}

EXPORT int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return host_wait(condition, mutex, CLOCK_REALTIME, NULL, CALL_SITE);
}

EXPORT int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                  const struct timespec *time)
{
    return host_timed_wait(condition, mutex, time, CALL_SITE);
}

EXPORT int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                  clockid_t clock, const struct timespec *time)
{
    return host_wait(condition, mutex, clock, time, CALL_SITE);
}
