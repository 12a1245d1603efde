// Finds the threads of a snapshot that wait for one another in a circle.
#pragma once

#include "analysis/snapshot.h"

// One thread of a cycle. It holds what the one before it waits for.
struct link {
    const struct standing *hold; // null for a writer that keeps a reader out just by waiting
    const struct standing *wait;
};

// A thread is stuck if its wait has no time-out, and has lasted `least_ns` or outlived the program.
// A record is not read in an instant, but such a thread's part of it is settled.

// Lists of links; no thread is in two. The caller frees them all.
struct list find_cycles(const struct snapshot *snapshot, uint64_t least_ns);

// How many threads are stuck behind a hold whose thread has exited. Zero for any other hold.
size_t stuck_behind_leaver(const struct snapshot *snapshot, const struct standing *hold,
                           uint64_t least_ns);

// The cycles, and such holds.
size_t count_hangs(const struct snapshot *snapshot, uint64_t least_ns);
