// The one rule for when a thread leaves a mutex to others:
//
//   A thread that keeps colliding steps aside for one whose slice of time began later.
//
// It then sleeps in a first-come-first-served line, and the thread that runs has the mutex and its
// data in one cache. The first in line comes back after a slice, or as soon as that thread has
// left or gone to sleep, and then its own slice is the latest. trials.h says whether any of this
// pays.
//
// Only speed and fairness depend on it. A thread that is aside has nothing to undo, and holds up
// nobody for longer than its slice.
#pragma once

#include "mutex/thread.h"

// Until then nobody steps aside.
void yielding_start(void);

// That is the progress which trials compare.
static inline void note_acquisition(struct thread *self)
{
    store_relaxed(&self->progress, load_relaxed(&self->progress) + 1);
}

// For a lock call that cannot go on at once. Returns whether the thread should step aside.
bool note_collision(const struct mutex *mutex, struct thread *self);
// For a thread that is about to sleep, for that mutex or, if it is null, for a signal. Its slices
// of other mutexes end.
void note_sleep(const struct mutex *mutex, struct thread *self);
// For a lock call that went on to sleep.
void note_end_of_wait(struct thread *self);

// Does not touch the mutex, which may be gone.
void step_aside(const struct mutex *mutex, struct thread *self);

// Under a plain lock a thread steps aside only after its unlock, so that entries still follow the
// order of the doorways. The interface above asks, and counts that time as waiting.
static inline bool steps_aside_after(const struct mutex *mutex, const struct thread *self)
{
    return __builtin_expect(self->owes_a_slice_of == mutex, 0);
}
