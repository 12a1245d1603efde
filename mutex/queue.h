// The way to a mutex through its algorithm. The thread that is inside the algorithm, waiting for
// `held`, is the head of the queue.
//
// Under a plain lock only the head can take the mutex. Under a fast- lock it competes with
// newcomers, and asks them to stand back once it has lost patience.
#pragma once

#include "base/wait.h"
#include "locks/table.h"
#include "mutex/thread.h"

// How long a call is prepared to wait. All zero means: for as long as it takes.
struct terms {
    const struct deadline *deadline;
    enum { FOR_A_HOLDER, FOR_AN_ENTRY, FOR_NOBODY } waits;
    bool has_spun;
};

// Returns whether the caller has the mutex.
bool queue_for(struct mutex *mutex, const struct lock *lock, struct thread *self,
               const struct terms *terms);
