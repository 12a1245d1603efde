// The places that take one row's locks. Waiting is charged to whoever held the lock meanwhile, and
// no moment of it twice.
#pragma once

#include "analysis/tally.h"
#include "analysis/traces.h"

// One call stack that leads to a site.
struct path {
    const struct trace *trace;
    struct tally tally;
};

// One place in the source that takes a row's locks.
struct site {
    const struct row *row;
    bool reading;
    struct catalogue paths;
    // Set by settle_sites.
    struct tally tally;
    const struct trace *waiter, *holder; // the paths with the most waiting, and the most blame
};

// Once all their paths are there: shares out the blame, and makes each site's sums.
//
// Readers that hold a lock together have each been charged all of its waiting. So the waiting goes
// first to those that held it alone, then to readers that were there when a wait began, and last to
// readers that joined them; within each group, in proportion. Afterwards a path has all its share
// in blame_ns.
void settle_sites(const struct list *sites);

// Those that have any blame, the most first. The caller frees the list's array.
struct list blamed_sites(const struct list *sites);
