// Condition variables. All that one has is its own list of waiters, so unrelated ones share
// nothing.
//
//   condition_join;  unlock the mutex;  condition_sleep;  condition_leave;  lock the mutex
//
// A waiter that has been signalled touches the variable only to pass the signal on, and not once it
// is retired. So it may be destroyed and freed right after a broadcast.
#pragma once

#include "mutex/thread.h"

// All zero is one with no waiters. Both numbers name a process, so that a forked child takes no
// notice of the lock and the list that its parent left.
struct condition {
    regptr first;   // of a ring, oldest first; also read without the lock, to see that it is empty
    reg32 locker;   // or 0
    uint32_t owner; // of the list
    reg8 may_be_revisited; // by a waiter that passes a signal on
};

// Lives on the waiter's stack from condition_join to condition_leave.
struct condition_waiter {
    struct condition *condition;
    struct mutex *mutex; // or null
    struct thread *thread;
    reg32 state;
    bool has_heirs;                           // its signal could have gone to another waiter
    struct condition_waiter *next, *previous; // under the variable's lock
};

void conditions_start(void);

// A signaller that holds `mutex` leaves the waking to its unlock, since the waiter could not go on
// before that anyway. With null it never does.
void condition_join(struct condition_waiter *waiter, struct condition *condition,
                    struct mutex *mutex, struct thread *self);
// Until a signal or the deadline, which may be null. A cancellation point.
void condition_sleep(struct condition_waiter *waiter, const struct deadline *deadline);
// Returns whether the waiter took a signal.
bool condition_leave(struct condition_waiter *waiter);
// Leaves without using up a signal.
void condition_abandon(struct condition_waiter *waiter);

static inline bool condition_has_waiters(const struct condition *condition)
{
    return load_relaxed(&condition->first);
}

// The longest waiter first. `thread_id` is the caller's, or 0 if it is known to hold no mutex.
void condition_signal(struct condition *condition, uint32_t thread_id);
void condition_broadcast(struct condition *condition, uint32_t thread_id);

// Waits until no thread whose wait has ended is still going to touch the variable. If one is
// still waiting, which is the program's mistake, it returns at once.
void condition_retire(struct condition *condition);
