// A host's pthread_rwlock_t, on whichever lock it goes to. These functions return what their
// pthread namesakes do.
#pragma once

#include "mutex/rwlock/rwlock.h"
#include "preload/host_mutex.h"

static inline struct rwlock *rwlock_in(pthread_rwlock_t *host)
{
    return (struct rwlock *)host;
}

// glibc's flag lies on two halves of our mutex that never read as 1.
static inline bool is_process_shared(const pthread_rwlock_t *host)
{
    return __atomic_load_n(&host->__data.__shared, __ATOMIC_RELAXED) == 1;
}

// The lock that writers queue in; glibc's has no algorithm. `site` matters only to the first use.
const struct lock *lock_for_rwlock(pthread_rwlock_t *host, const void *site);

int host_rwlock_acquire(pthread_rwlock_t *host, bool writing, const struct request *request);
int host_rwlock_release(pthread_rwlock_t *host);

int host_rwlock_init(pthread_rwlock_t *host, const pthread_rwlockattr_t *attribute);
