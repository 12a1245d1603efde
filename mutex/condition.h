// Condition variables, known by their address alone. Waiters are listed outside the variable, so it
// may be freed right after a broadcast, and a fork leaves no trace of them.
//
//   condition_join;  unlock the mutex;  condition_sleep;  condition_leave;  lock the mutex
#pragma once

#include "base/kernel.h"

// Lives on the waiter's stack from condition_join to condition_leave.
struct condition_waiter {
    const void *condition;
    reg32 state;
    bool slept; // it went as far as the kernel; only the waiter uses this
    // Under the lock of the list.
    bool listed;
    struct condition_waiter *next, *previous;
};

void conditions_start(void);

void condition_join(struct condition_waiter *waiter, const void *condition);
// Until a signal or the deadline, which may be null. A cancellation point.
void condition_sleep(struct condition_waiter *waiter, const struct deadline *deadline);
// Returns whether the waiter took a signal. One that has no use for it must pass it on.
bool condition_leave(struct condition_waiter *waiter);

// The longest waiter first.
void condition_signal(const void *condition);
void condition_broadcast(const void *condition);
