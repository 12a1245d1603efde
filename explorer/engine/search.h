// Tries every schedule of the current check, within a bound.
#pragma once

#include "explorer/engine/graph.h"

struct verdict {
    const char *failure; // null if the check holds
    uint32_t states;
    // For a search with a budget: the bound within which it has tried every schedule, or NOT_RUN.
    unsigned complete;
    bool overflows; // but for those that need too many variables or values

    // The way to the failure: to this node, then round the cycle or on by the moves in it.
    const struct graph *graph;
    struct cycle ending;
    bool repeats;
};

// Gives up past `state_limit` states.
const struct verdict *search(unsigned bound, uint32_t state_limit);

// Goes only so far as `budget` states allow, and says how far that is.
const struct verdict *search_on_a_budget(unsigned bound, uint32_t budget);
