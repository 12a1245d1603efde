// The 40 bytes of a mutex, and how they change hands. All zero is unlocked, and it may be moved
// while it is idle.
//
// It fits a pthread_mutex_t, and its first five words mean what glibc's do, since static
// initialisers write them, and assertions and debuggers read them.
#pragma once

#include "base/wait.h"

struct mutex {
    reg32 shut; // not zero while it is held. It is also the Bouncer's door, which losers may shut
    reg32 depth;
    reg32 held; // the holder's kernel thread id, or 0
    reg32 condition_waiters;
    reg32 kind; // this, `depth` and `condition_waiters` belong to the interface above

    // The fast path. Only a holder writes `bias`, `turn` and `streak`.
    reg16 last;  // the badge of the Bouncer's latest visitor
    reg16 bias;  // the badge of the thread that may skip the Bouncer, or 0
    reg32 turn;  // counts acquisitions, except those by bias
    reg8 ending; // another thread wants the bias to end
    reg8 barred; // the head of the queue asks newcomers to queue; exclusion does not rest on it
    reg8 streak; // how many turns in a row one thread has had

    reg8 route;     // for the interface above, in bytes that glibc ignores
    reg64 instance; // the pool's handle for the algorithm's state; may be stale
};

// For the one thread that has the right to. Whoever reads the new turn then finds the mutex held,
// or released again.
static inline void begin_turn(struct mutex *mutex, uint32_t thread_id, uint32_t last_turn)
{
    store_relaxed(&mutex->held, thread_id);
    store_release(&mutex->turn, last_turn + 1);
}

static inline void end_turn(struct mutex *mutex)
{
    store_release(&mutex->shut, 0);
    store_release(&mutex->held, 0);
}

// Any thread may do this, unless the mutex is used with a condition variable.
static inline void mutex_unlock(struct mutex *mutex)
{
    end_turn(mutex);
    wake_unfenced(mutex); // by address alone: the next holder may have freed it already
}

// The holder may be deferring a wake to this unlock, and it calls no membarrier for that.
static inline void mutex_unlock_for_another(struct mutex *mutex)
{
    end_turn(mutex);
    fence(); // `held` before the look for sleepers
    wake(mutex);
}
