// The DOORWAY_ environment variables.
#pragma once

#include "routes/route_list.h"

struct options {
    const struct lock *lock;
    enum wait_policy wait;
    bool uses_a_plain_lock; // as `lock` or in a route
    bool uses_glibc;        // the same
    bool membarrier;
    bool slices;
    bool rwlocks; // otherwise they stay with glibc
    bool verbose;
    bool counts; // for the verbose line or a tally
    bool profile;
    bool exact;       // the profile estimates nothing
    bool notes_order; // the profile is for --lock-order
    struct text profile_directory;
    struct text route_marks; // a path, or empty
    struct text tally;       // the same
    struct route_list routes;
};

extern __attribute__((visibility("hidden"))) struct options options;

// A wrong value ends the program.
void read_options(void);

static inline bool tells_mutexes_apart(void)
{
    return options.routes.count > 0 || options.profile;
}

// Whether a profile may guess and skip. That takes a short way, which is the same for every mutex.
static inline bool may_skip_calls(void)
{
    return options.profile && !options.exact && !options.counts && options.routes.count == 0 &&
           (options.lock->fast || !options.lock->algorithm);
}

// Under DOORWAY_LOCK=glibc nothing is replaced, unless a route does it. A profile must see the
// release and the retaking that glibc's wait would hide.
static inline bool replaces_conditions(void)
{
    return options.lock->algorithm || tells_mutexes_apart();
}
