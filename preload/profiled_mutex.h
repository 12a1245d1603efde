// host_acquire and host_release, told to the profiler.
#pragma once

#include "preload/host_mutex.h"
#include "profiler/entries.h"

// The tag of a lock, which `keeper` has room for. It is made on first use.
uint16_t profiled_tag(struct mutex *keeper, const struct subject *subject, const void *site);

int profiled_acquire(pthread_mutex_t *host, const struct lock *lock, const struct request *request);
// The same, for a mutex that does not stay with glibc. `frame` is as in struct host_call.
int profiled_acquire_from(const void *frame, pthread_mutex_t *host, const struct lock *lock,
                          const struct request *request);
int profiled_release(pthread_mutex_t *host, const struct lock *lock);
