// host_acquire and host_release, told to the profiler.
#pragma once

#include "preload/host_mutex.h"

int profiled_acquire(pthread_mutex_t *host, const struct lock *lock, const struct request *request);
int profiled_release(pthread_mutex_t *host, const struct lock *lock);
// For a release that happens out of sight, inside glibc's wait on a shared condition variable.
void profile_hidden_release(pthread_mutex_t *host);
