// Where a call on a host's mutex goes. The inline paths lock a mutex that is biased to the caller,
// and unlock its own. Next come short ways for any mutex that nobody is watching, and last the one
// slow way, on which routes, profiles and counts have their say.
#pragma once

#include "mutex/take.h"
#include "preload/host_mutex.h"
#include "preload/short_ways.h"
#include "preload/start.h"

int host_lock_unbiased(pthread_mutex_t *host, enum request_mode mode, const void *site);
int host_lock_slowly(pthread_mutex_t *host, const struct request *request);
int host_unlock_indirectly(pthread_mutex_t *host);
// In watched_ways.c.
int host_lock_watched(pthread_mutex_t *host, enum request_mode mode, const void *site);
int host_unlock_skipping(pthread_mutex_t *host, const struct lock *lock);
int host_destroy(pthread_mutex_t *host);

// The lock that the mutex goes to. `site` matters only to its first use.
const struct lock *lock_for(pthread_mutex_t *host, const void *site);

// Only a live mutex of a fast- lock has a bias: glibc keeps no such number in those bytes.
__attribute__((always_inline)) static inline bool host_lock_by_bias(pthread_mutex_t *host)
{
    struct mutex *mutex = mutex_in(host);
    struct thread *self = cached_thread;
    fetch_for_writing(mutex);
    if (!take_by_bias(mutex, self))
        return false;
    begin_depth(mutex);
    return true;
}

// A macro, so that the host's return address is read only if it is needed.
#define host_lock(host, mode, site)                                                                \
    (!likely(!load_acquire(&lock_detour)) ? host_lock_watched(host, mode, site)                    \
     : host_lock_by_bias(host)            ? 0                                                      \
                                          : host_lock_unbiased(host, mode, site))

// One straight path for all types: a branch on the type would cost some of them more.
__attribute__((always_inline)) static inline int host_unlock(pthread_mutex_t *host)
{
    struct mutex *mutex = mutex_in(host);
    uint32_t kind = load_relaxed(&mutex->kind) | load_acquire(&unlock_detour);
    if (!likely(!(kind & KIND_STAYS_WITH_GLIBC)) || !is_last_level_of_caller(mutex, cached_thread))
        return host_unlock_indirectly(host);
    store_relaxed(&mutex->depth, 0);
    mutex_unlock(mutex);
    return 0;
}
