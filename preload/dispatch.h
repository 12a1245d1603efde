// Where a call on a host's mutex goes: straight to the fast path, or by the one slow way on which
// routes, profiles and counts have their say.
#pragma once

#include "mutex/fast_path.h"
#include "preload/host_mutex.h"
#include "preload/start.h"

int host_lock_slowly(pthread_mutex_t *host, const struct request *request);
int host_unlock_slowly(pthread_mutex_t *host);
int host_destroy(pthread_mutex_t *host);

// The lock that the mutex goes to. `site` matters only to its first use.
const struct lock *lock_for(pthread_mutex_t *host, const void *site);

static inline bool is_direct(pthread_mutex_t *host, uint32_t unwanted_kind)
{
    uint32_t kind = load_relaxed(&mutex_in(host)->kind) | load_acquire(&detour);
    return __builtin_expect(!(kind & unwanted_kind), 1);
}

// A free mutex is taken in the same way whatever its type.
__attribute__((always_inline)) static inline bool host_lock_quickly(pthread_mutex_t *host)
{
    struct thread *self = enrolled_thread();
    return is_direct(host, KIND_STAYS_WITH_GLIBC) && __builtin_expect(self != NULL, 1) &&
           take_fast_unless_due(mutex_in(host), self);
}

static inline int host_unlock(pthread_mutex_t *host)
{
    if (!is_direct(host, KIND_STAYS_WITH_GLIBC | KIND_TYPE))
        return host_unlock_slowly(host);
    mutex_unlock(mutex_in(host));
    return 0;
}
