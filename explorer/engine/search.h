// Tries every schedule of the current check, within a bound.
#pragma once

#include "explorer/engine/graph.h"

struct verdict {
    const char *failure; // null if the check holds
    uint32_t states;

    // The way to the failure: to this node, then round the cycle or on by the moves in it.
    const struct graph *graph;
    struct cycle ending;
    bool repeats;
};

// Gives up past `state_limit` states.
const struct verdict *search(unsigned bound, uint32_t state_limit);
