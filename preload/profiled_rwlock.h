// host_rwlock_acquire and host_rwlock_release, told to the profiler.
#pragma once

#include "preload/host_rwlock.h"

// The short way, while there is a skipping_lock. Returns whether it has taken the lock.
bool skip_rwlock_call(pthread_rwlock_t *host, bool writing, const void *site);

int profiled_rwlock_acquire(pthread_rwlock_t *host, bool writing, const struct request *request);
int profiled_rwlock_release(pthread_rwlock_t *host);
