// Follows the records of running programs, to report intervals, to announce a deadlock, and to
// look for threads on futexes. A record
// that cannot be read is passed over: the last report will name it.
#pragma once

#include "cli/profile/presentation.h"

// The caller fills in the first part, and leaves the rest zero.
struct watch {
    const struct presentation *presentation;
    char **folders; // or records; null-terminated
    FILE *out;
    bool owns_records; // then it tells them how long their programs have run

    struct catalogue paths, records; // several paths may lead to one record
    uint64_t next_search_ns, next_interval_ns;
    size_t hangs_told;
};

// Leaves what has happened so far out of the first interval.
void start_watch(struct watch *watch);
// To be called some ten times a second. Returns whether any of the programs is running.
bool keep_watch(struct watch *watch);
// Gives the time to the programs that have just ended: one that is killed cannot note it.
void end_watch(struct watch *watch);
