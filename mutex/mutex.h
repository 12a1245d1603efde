// A mutex on top of any n-thread algorithm:
//
//   lock:    algorithm.lock;  wait until not held;  held = me;  algorithm.unlock
//   unlock:  held = 0;  wake a sleeper if there is one
//
// Exclusion and order are the algorithm's. Yet any thread may unlock, and a holder that exits or
// forks leaves nothing behind in the algorithm. The fast- locks put fast_path.h in front of this.
//
// One mutex must always be used with the same `struct lock`.
#pragma once

#include "locks/table.h"
#include "mutex/layout.h"
#include "mutex/thread.h"

// Once, before anything else here.
void mutex_start(enum wait_policy policy, bool use_membarrier);

// Returns false if the deadline, which may be null, passes first. It takes a free mutex even then.
bool mutex_lock(struct mutex *mutex, const struct lock *lock, struct thread *self,
                const struct deadline *deadline);
// Fails if it has seen the mutex held, or has waited ENTRY_GRACE_NS for another thread's entry.
bool mutex_trylock(struct mutex *mutex, const struct lock *lock, struct thread *self);
// Never waits at all, so failure says nothing about the mutex.
bool mutex_take_at_once(struct mutex *mutex, const struct lock *lock, struct thread *self);
