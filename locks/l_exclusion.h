// l-exclusion, a lock that admits up to l threads: Filter with n-l levels, as in the exercises of
// chapter 2 of The Art of Multiprocessor Programming.
//
// At most l threads are inside, and l can be. No thread starves while fewer than l have halted.
// Unlike the locks of the table, it is for a fixed n.
#pragma once

#include "base/wait.h"

// Entry k holds the textbook's level[k] and victim[k].
struct l_exclusion_entry {
    reg16 level;  // written by thread k: the level that it is trying to pass, or has passed last
    reg16 victim; // written by all: the last to arrive at level k; also that thread's channel
};

struct l_exclusion {
    unsigned n;
    unsigned l;                        // from 1 to n
    struct l_exclusion_entry *entries; // n of them, zero at first
};

// Returns false if the waiter gives up. Either way, l_exclusion_leave must follow.
bool l_exclusion_enter(const struct l_exclusion *lock, unsigned i, struct waiter *waiter);
void l_exclusion_leave(const struct l_exclusion *lock, unsigned i);
