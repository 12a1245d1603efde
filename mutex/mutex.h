// A mutex on top of any n-thread algorithm. layout.h has its states, and plain.c and fast.c the two
// ways in.
//
// The algorithm is the way to the `held` word, not the lock itself. So any thread may unlock, and a
// holder that exits or forks leaves nothing behind in the algorithm.
//
// One mutex must always be used with the same `struct lock`.
#pragma once

#include "locks/table.h"
#include "mutex/thread.h"

// Once, before anything else here.
void mutex_start(enum wait_policy policy, bool use_membarrier);
// In the child, where the fork runs handlers.
void mutex_after_fork(void);

// Returns false if the deadline, which may be null, passes first. It takes a free mutex even then.
bool mutex_lock(struct mutex *mutex, const struct lock *lock, struct thread *self,
                const struct deadline *deadline);
// Fails if it has seen the mutex held, or has waited ENTRY_GRACE_NS for another thread's entry. In
// a signal handler it does not wait for its own thread's.
bool mutex_trylock(struct mutex *mutex, const struct lock *lock, struct thread *self);
// Never waits at all, so failure says nothing about the mutex.
bool mutex_take_at_once(struct mutex *mutex, const struct lock *lock, struct thread *self);

// A hint for the holder, under a fast- lock: a waiter has run out of patience.
static inline bool mutex_has_starving_waiter(const struct mutex *mutex)
{
    return load_relaxed(&mutex->starving);
}
