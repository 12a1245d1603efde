// A process whose threads have their indices, with two mutexes. The subject is a `struct lock`.
#pragma once

#include "explorer/explorer.h"
#include "mutex/mutex.h"

enum process_option {
    SLEEPING = 1 << 0, // otherwise waiters yield
    NO_MEMBARRIER = 1 << 1,
    QUICK_BIAS = 1 << 2, // the second win in a row earns a bias
    NO_STREAK = 1 << 3,  // each holder ends its streak, so that no bias is ever won
    // How the mutex starts.
    BIASED = 1 << 4,     // to thread 0
    WAS_BIASED = 1 << 5, // and thread 0 is one win from a new bias
    STARVING = 1 << 6,   // left so by a head that a fork took away
    TIED = 1 << 7,       // thread 0 shut the Bouncer, lost and gave up
    USED = 1 << 8,       // every thread has been through its queue
    COPIED = 1 << 9,     // and its bytes were then copied to the second
    RENEWED = 1 << 10,   // and it was then freed, and a new one made in its place
    NO_MEMORY = 1 << 11, // for an algorithm's state
    WATCHFUL = 1 << 12,  // every wait behind the head is long enough for a look
    HASTY = 1 << 13,     // a trylock soon gives up on another thread's entry
};

extern struct mutex *mutexes;
extern struct thread *records[MAX_THREADS];

void set_up_process(void);
