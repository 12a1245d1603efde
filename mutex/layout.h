// The 40 bytes of a mutex, and its states. All zero is free, and an idle mutex may be moved.
//
//   state     bytes                 may go to   moved by
//   free      none of the below     held        the head of a plain lock's queue, or the thread
//                                               that the Bouncer stops
//                                   tied        threads that meet at the Bouncer and all lose
//   tied      shut, not held        held        the winner of a scan
//   held      shut, held            free        anyone, by an unlock
//                                   biased      the same, once the holder has had a long streak
//   biased    bias                  held        that thread alone, without a fence
//                                   revoking    any other
//   revoking  bias, revoking        held        the winner of a scan, which clears the bias
//
// In any state the mutex may also be `starving`. Then only a starving waiter makes it held. That
// is a matter of fairness: exclusion does not rest on it. take.h makes every move to held.
//
// A plain lock grants no bias. There `revoking` ends the head's sole right to the mutex, for good.
#pragma once

#include "base/wait.h"

enum revoking { NOT_REVOKING, REVOKING, REVOKED };

// It fits a pthread_mutex_t, and its first five words mean what glibc's do, since static
// initialisers write them, and assertions and debuggers read them.
struct mutex {
    reg32 shut; // not zero while it is held. It is also the Bouncer's door, which losers may shut
    reg32 depth;
    reg32 held; // the holder's kernel thread id, or 0
    reg32 condition_waiters;
    reg32 kind; // this, `depth` and `condition_waiters` belong to the interface above

    // Only a holder writes `bias`, `turn` and `streak`.
    reg16 last; // the badge of the Bouncer's latest visitor
    reg16 bias; // the badge of the thread that may skip the Bouncer, or 0
    reg32 turn; // counts acquisitions, except those by bias
    reg8 revoking;
    reg8 starving;
    reg8 streak; // how many turns in a row one thread has had

    reg8 route;     // for the interface above, in bytes that glibc ignores
    reg64 instance; // the pool's handle for the mutex's queue; may be stale
};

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
