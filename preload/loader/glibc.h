// glibc's own functions, for the mutexes and condition variables that stay with it.
#pragma once

#include <pthread.h>
#include <stdbool.h>

// A flag inside pthread_cond_t. The layout is private and has changed, so it is found by trial.
struct condition_flag {
    size_t byte;
    unsigned char mask;
};

struct glibc {
    __typeof__(pthread_mutex_init) *mutex_init;
    __typeof__(pthread_mutex_destroy) *mutex_destroy;
    __typeof__(pthread_mutex_lock) *mutex_lock;
    __typeof__(pthread_mutex_trylock) *mutex_trylock;
    __typeof__(pthread_mutex_clocklock) *mutex_clocklock;
    __typeof__(pthread_mutex_unlock) *mutex_unlock;

    __typeof__(pthread_cond_init) *cond_init;
    __typeof__(pthread_cond_destroy) *cond_destroy;
    __typeof__(pthread_cond_signal) *cond_signal;
    __typeof__(pthread_cond_broadcast) *cond_broadcast;
    __typeof__(pthread_cond_wait) *cond_wait;
    __typeof__(pthread_cond_clockwait) *cond_clockwait;

    __typeof__(pthread_rwlock_init) *rwlock_init;
    __typeof__(pthread_rwlock_rdlock) *rwlock_rdlock;
    __typeof__(pthread_rwlock_tryrdlock) *rwlock_tryrdlock;
    __typeof__(pthread_rwlock_clockrdlock) *rwlock_clockrdlock;
    __typeof__(pthread_rwlock_wrlock) *rwlock_wrlock;
    __typeof__(pthread_rwlock_trywrlock) *rwlock_trywrlock;
    __typeof__(pthread_rwlock_clockwrlock) *rwlock_clockwrlock;
    __typeof__(pthread_rwlock_unlock) *rwlock_unlock;

    __typeof__(pthread_setname_np) *setname;
    int (*prctl)(int option, ...);

    struct condition_flag process_shared;
    struct condition_flag monotonic;
};

// Our constructor looks them up. Only a call that comes before it has to do that itself.
const struct glibc *glibc(void);

static inline bool has_flag(const pthread_cond_t *condition, struct condition_flag flag)
{
    return __atomic_load_n(&condition->__size[flag.byte], __ATOMIC_RELAXED) & flag.mask;
}
