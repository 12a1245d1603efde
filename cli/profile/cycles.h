// Finds the threads of a snapshot that wait for one another in a circle.
#pragma once

#include "cli/profile/snapshot.h"

// One thread of a cycle. It holds what the one before it waits for.
struct link {
    const struct standing *hold; // null for a writer that keeps a reader out just by waiting
    const struct standing *wait;
};

// Whether the wait can end only when another thread acts, and has lasted `least_ns` if the program
// is still running. A record is not read in an instant, but such a thread's part of it is settled.
bool is_stuck(const struct snapshot *snapshot, const struct standing *wait, uint64_t least_ns);

// Lists of links; no thread is in two. The caller frees them all.
struct list find_cycles(const struct snapshot *snapshot, uint64_t least_ns);
