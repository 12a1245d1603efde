// Peterson's lock for two threads, on sides 0 and 1: Peterson (1981).
//
// Neither side starves. Threads may take turns at a side, as they do in the tree.
#pragma once

#include "base/wait.h"

// Also the channel on which both sides wait.
struct peterson {
    reg8 flag[2]; // written by its side: "I want in, or am in"
    reg8 victim;  // written by both: the side that came last, and defers
};

// Returns false if the waiter gives up. Either way, peterson_unlock must follow.
bool peterson_lock(struct peterson *lock, unsigned side, struct waiter *waiter);
void peterson_unlock(struct peterson *lock, unsigned side);
