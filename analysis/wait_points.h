// The waits that are not for a mutex or an rwlock: where they are, who ends them, and what they
// mean.
#pragma once

#include "analysis/history.h"

enum role {
    IDLE,    // for work, at the top of a loop, or for time to pass
    BLOCKED, // in the middle of its work
    QUEUED,  // for its turn at a lock of the program's own making
};

// A call stack that ended waits.
struct ender {
    const struct trace *trace; // null for a thread's exit
    const struct actor *actor; // the last that did so
    uint64_t wait_ns;          // of those in the log
};

// One place in the source that waits, in one role.
struct wait_point {
    enum entry_type type;
    enum role role;
    bool is_gil;
    bool has_rivals;           // its waiters wake one another
    bool may_be_lock;          // a thread was blocked here often, and for long
    const struct trace *trace; // that waited most
    uint64_t traces_wait_ns;
    struct tally tally;
    struct catalogue enders; // the most waiting first
    struct gain gain;
};

// All zero is empty.
struct wait_points {
    struct catalogue paths;
    struct catalogue all; // those that are queued first, and the idle last
};

// Returns what a delay at this site refers to.
struct wait_path *add_waits(struct wait_points *points, enum entry_type type,
                            const struct trace *trace, const struct tally *tally);

// Once all is added: finds the roles, makes the points, and gives queued delays their gain.
void settle_wait_points(struct wait_points *points, const struct list *histories);
// Once they have their gains.
void sort_wait_points(struct wait_points *points);
void free_wait_points(struct wait_points *points);

// Null for a delay at a mutex or an rwlock.
const struct wait_point *point_of(const struct delay *delay);
