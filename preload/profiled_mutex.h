// host_acquire and host_release, told to the profiler.
#pragma once

#include "preload/host_mutex.h"
#include "profiler/entries.h"

// The tag of a lock, which `keeper` has room for. It is made on first use.
uint16_t profiled_tag(struct mutex *keeper, const struct subject *subject, const void *site);

// The short ways, for the calls that a profile skips. They time any other call.
// Call them last, so that they take the place of the exported function on the stack.
int profiled_lock(pthread_mutex_t *host, enum request_mode mode, const void *site);
int profiled_unlock(pthread_mutex_t *host);

int profiled_acquire(pthread_mutex_t *host, const struct lock *lock, const struct request *request);
int profiled_release(pthread_mutex_t *host, const struct lock *lock);
