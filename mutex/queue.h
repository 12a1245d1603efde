// The way to a mutex through its algorithm. The thread that is inside the algorithm, waiting for
// `held`, is the head of the queue.
//
// Under a plain lock only the head can take the mutex. Under a fast- lock it competes with
// newcomers, and asks them to stand back once it has lost patience.
#pragma once

#include "mutex/passage.h"

// Returns whether the caller has the mutex.
bool queue_for(struct mutex *mutex, const struct lock *lock, struct thread *self,
               const struct terms *terms);
// The same for a plain lock and no deadline. Every acquisition goes this way, so it is a short one.
bool queue_plainly(struct mutex *mutex, const struct lock *lock, struct thread *self);
