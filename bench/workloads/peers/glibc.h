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
