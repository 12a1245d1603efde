// A host's pthread_cond_t. glibc initialises it, and a private one is then known by address alone.
// These functions return what their pthread namesakes do.
#pragma once

#include "base/kernel.h"

#include <pthread.h>

// `deadline` may be null. `site` is the host's return address.
int host_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct deadline *deadline,
              const void *site);
// Until `time` on the clock that the variable was made with.
int host_timed_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *time,
                    const void *site);

int host_signal(pthread_cond_t *condition);
int host_broadcast(pthread_cond_t *condition);
