// Threads that enter a `struct algorithm`, the check's subject, as their script says:
//
//   L  lock, enter, unlock      D  the same, but give up after one wait
//   H  lock, and halt inside    E  the same, but give up at the first wait
//   +  start again              C  the same, as a caller that may give up and never does
//   ?  perhaps stop here        U  the same, but give up at any wait, unannounced
#pragma once

#include "explorer/watch.h"
#include "locks/algorithm.h"

enum entrant_option {
    SLEEPING = 1,    // waiters sleep; otherwise they yield
    GROWING = 2,     // n starts at 0, and each thread raises it as it first arrives
    ONE_TOO_FEW = 4, // the last two threads share an index
    ADMITS_TWO = 8,  // only a third thread inside is a failure
    ADMITS_ALL = 16, // none is, so that another property can be judged on its own
    MAY_HALT = 32,   // any of them may halt inside, up to one fewer than the check admits
};

extern void *entrants_state;     // the algorithm's
unsigned room_for_threads(void); // in that state

// The check with its `setup`, `run` and `subject` filled in.
struct check with_entrants(struct check outline, const struct algorithm *algorithm);
