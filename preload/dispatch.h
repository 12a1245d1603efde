// Where a call on a host's mutex goes. The inline paths serve a mutex that is biased to the caller.
// Next come short ways for any mutex that nobody is watching, and last the one slow way, on which
// routes, profiles and counts have their say.
#pragma once

#include "mutex/fast_path.h"
#include "preload/host_mutex.h"
#include "preload/short_ways.h"
#include "preload/start.h"

int host_lock_unbiased(pthread_mutex_t *host, enum request_mode mode, const void *site);
int host_lock_slowly(pthread_mutex_t *host, const struct request *request);
int host_unlock_indirectly(pthread_mutex_t *host);
int host_destroy(pthread_mutex_t *host);

// The lock that the mutex goes to. `site` matters only to its first use.
const struct lock *lock_for(pthread_mutex_t *host, const void *site);

__attribute__((always_inline)) static inline bool host_lock_by_bias(pthread_mutex_t *host)
{
    struct mutex *mutex = mutex_in(host);
    uint32_t kind = kind_or_detour(mutex);
    if (!likely(!(kind & KIND_STAYS_WITH_GLIBC)) || !take_by_bias(mutex, cached_thread))
        return false;
    begin_depth(mutex, kind);
    return true;
}

// A macro, so that the host's return address is read only if it is needed.
#define host_lock(host, mode, site)                                                                \
    (host_lock_by_bias(host) ? 0 : host_lock_unbiased(host, mode, site))

// A recursive mutex's last level, or the only one of any other type.
static inline bool is_last_level_of_caller(struct mutex *mutex)
{
    struct thread *self = enrolled_thread();
    return likely(self) && likely(load_relaxed(&mutex->held) == self->thread_id) &&
           likely(load_relaxed(&mutex->depth) <= 1);
}

__attribute__((always_inline)) static inline int host_unlock(pthread_mutex_t *host)
{
    struct mutex *mutex = mutex_in(host);
    uint32_t kind = kind_or_detour(mutex);
    if (!likely(!(kind & (KIND_STAYS_WITH_GLIBC | KIND_TYPE)))) {
        if (!likely(!(kind & KIND_STAYS_WITH_GLIBC)) || !is_last_level_of_caller(mutex))
            return host_unlock_indirectly(host);
        store_relaxed(&mutex->depth, 0);
    }
    mutex_unlock(mutex);
    return 0;
}
