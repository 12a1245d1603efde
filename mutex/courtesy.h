// Strict order without convoys.
//
// With more threads than processors a plain lock's queue fills with threads that are not running,
// and every entry costs a context switch. It never empties, since the thread that has just left
// joins the back before anyone else can run. So that thread steps aside, after its unlock, until
// the queue has drained. The threads that are running then pass the lock among themselves, and take
// turns with the rest. Nobody's place in a queue changes.
#pragma once

#include "base/wait.h"
#include "mutex/thread.h"

// For a waiter in a plain lock's queue that is about to give up its processor. It passes the result
// to note_return when it leaves the queue.
reg16 *note_displacement(struct instance *queue, struct thread *self);
void note_return(reg16 *displaced);

// The interface above calls note_hold and note_release around the holding of any lock but a read
// lock: a thread steps aside only when it holds none.
static inline void note_hold(struct thread *self)
{
    self->holds++;
}

void be_courteous(struct thread *self);

static inline bool may_owe_courtesy(const struct thread *self)
{
    return __builtin_expect(self->takes_turns, 0);
}

// In place of note_release, if no courtesy is owed or the thread is about to wait anyway.
static inline void forget_hold(struct thread *self)
{
    self->holds--;
}

static inline void note_release(struct thread *self)
{
    forget_hold(self);
    if (may_owe_courtesy(self) && self->holds == 0 &&
        (self->crowd || ++self->releases % TURN_LOOK_RELEASES == 0))
        be_courteous(self);
}
