// The default pthread mutex and reader-writer lock: glibc's, or ours under LD_PRELOAD.
#pragma once

#include "bench/workloads/peers/posix.h"

#define peer_init(mutex) pthread_mutex_init(mutex, NULL)

typedef pthread_rwlock_t peer_rwlock;

#define peer_rwlock_init(lock) pthread_rwlock_init(lock, NULL)
#define peer_rwlock_destroy(lock) pthread_rwlock_destroy(lock)
#define peer_read_lock(lock) pthread_rwlock_rdlock(lock)
#define peer_read_unlock(lock) pthread_rwlock_unlock(lock)
#define peer_write_lock(lock) pthread_rwlock_wrlock(lock)
#define peer_write_unlock(lock) pthread_rwlock_unlock(lock)

// Returns false if there is no such kind.
static inline bool peer_rwlock_retype(peer_rwlock *lock, const char *name)
{
    pthread_rwlockattr_t attributes;
    pthread_rwlockattr_init(&attributes);
    if (strcmp(name, "prefer-writer") == 0)
        pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NP);
    else if (strcmp(name, "prefer-writer-nonrecursive") == 0)
        pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
    else
        return false;
    pthread_rwlock_destroy(lock);
    return pthread_rwlock_init(lock, &attributes) == 0;
}
