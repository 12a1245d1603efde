// A host's pthread_cond_t. glibc initialises it, and the first bytes of a private one are then
// ours. These functions return what their pthread namesakes do.
#pragma once

#include "base/kernel.h"

#include <pthread.h>

// A null `time` is for ever. `site` is the host's return address.
int host_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
              const struct timespec *time, const void *site);
// Until `time` on the clock that the variable was made with.
int host_timed_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *time,
                    const void *site);

int host_signal(pthread_cond_t *condition);
int host_broadcast(pthread_cond_t *condition);
int host_condition_destroy(pthread_cond_t *condition);
