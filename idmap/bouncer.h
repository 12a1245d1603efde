// The Bouncer, or splitter: Lamport (1987), named by Moir and Anderson (1995).
//
// Of n visitors at most one stops, at most n-1 go right and at most n-1 go down.
//
// The visitor that stopped may reopen it at any time. If nobody stopped it stays shut, and anyone
// else may reopen it only while no visitor is inside: one that is slow to move could also stop.
// Ids are not zero.
#pragma once

#include "base/registers.h"

enum direction { STOP, RIGHT, DOWN };

// All zero is open.
struct bouncer {
    reg32 last; // the id of the latest visitor
    reg32 shut; // the id of the latest visitor to shut it, or 0
};

// A visit comes in two halves, so that a caller can use the fence between them for its own checks.
static inline void bouncer_sign(struct bouncer *bouncer, uint32_t id)
{
    store_relaxed(&bouncer->last, id);
    fence(); // `last` before `shut`
}

static inline enum direction bouncer_decide(struct bouncer *bouncer, uint32_t id)
{
    if (load_acquire(&bouncer->shut))
        return RIGHT;
    store_relaxed(&bouncer->shut, id);
    fence(); // `shut` before `last`
    return load_relaxed(&bouncer->last) == id ? STOP : DOWN;
}

static inline enum direction bouncer_visit(struct bouncer *bouncer, uint32_t id)
{
    bouncer_sign(bouncer, id);
    return bouncer_decide(bouncer, id);
}

static inline void bouncer_reopen(struct bouncer *bouncer)
{
    store_release(&bouncer->shut, 0);
}
