// The short way in under a plain lock, which every uncontended acquisition takes.
#pragma once

#include "locks/table.h"
#include "mutex/thread.h"

// As mutex_lock with no deadline, except that it fails if it spans a fork.
bool mutex_lock_plainly(struct mutex *mutex, const struct lock *lock, struct thread *self);
