// Deadlocks that have not happened yet: cycles in the order in which locks were taken.
//
// A cycle counts if its steps could all be under way at once. They cannot if two of them hold the
// same lock, unless both only read it. This is the Goodlock algorithm (Havelund, 2000; Bensalem and
// Havelund, 2005), without its use of thread identities: what one thread did, two may do next time.
#pragma once

#include "analysis/record.h"
#include "analysis/rows.h"

struct taking {
    const struct row *row;
    const struct trace *trace;
    bool reading;
};

// A thread held one lock, and asked for the one that the next step holds.
struct order_step {
    struct taking held, wanted;
};

// All zero is empty.
struct lock_order {
    bool was_recorded;
    bool is_partial;    // there may be cycles that were not found
    size_t nestings;    // that were searched
    struct list cycles; // lists of steps, the shortest first. No two run through the same lines
};

// `meanings` has, by entry number, each stack's trace and each origin's row.
void search_lock_order(struct lock_order *order, const struct record *record,
                       void *const meanings[]);
void free_lock_order(struct lock_order *order);
