// A host's pthread_cond_t. glibc initialises it, and the first bytes of a private one are then
// ours. These functions return what their pthread namesakes do.
#pragma once

#include "mutex/condition.h"
#include "preload/short_ways.h"

// A null `time` is for ever. `site` is the host's return address.
int host_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
              const struct timespec *time, const void *site);
// Until `time` on the clock that the variable was made with.
int host_timed_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *time,
                    const void *site);

int host_signal_slowly(pthread_cond_t *condition, const void *site);
int host_broadcast_slowly(pthread_cond_t *condition, const void *site);
int host_condition_destroy(pthread_cond_t *condition);

// glibc keeps counters there, which start as zeros. Its flags lie further on.
static inline struct condition *condition_in(pthread_cond_t *host)
{
    return (struct condition *)host;
}

// Most signals are of this kind.
static inline bool has_nobody_to_wake(pthread_cond_t *host)
{
    return likely(is_known_to_be_ours(host)) && likely(!condition_has_waiters(condition_in(host)));
}

// Macros, so that the host's return address is read only if it is needed.
#define host_signal(condition, site)                                                               \
    (has_nobody_to_wake(condition) ? 0 : host_signal_slowly(condition, site))
#define host_broadcast(condition, site)                                                            \
    (has_nobody_to_wake(condition) ? 0 : host_broadcast_slowly(condition, site))
