// Which indices have been active of late, so that a scan need not visit threads that are idle.
//
// Like the index bound, it only says where to look. A thread becomes busy, fences, and then asks
// whether it stays on the roster. If so, it is there until it is no longer busy.
#pragma once

#include "base/registers.h"
#include "base/tuning.h"

enum { ROSTER_GROUP = 16 };

// For each group of indices, from the bottom: who is on the roster (16 bits), who has joined since
// the last pruning (16), and the number of prunings (32).
extern __attribute__((visibility("hidden"))) reg64 roster[THREAD_LIMIT / ROSTER_GROUP + 1];

static inline bool stays_on_roster(unsigned index)
{
    return load_relaxed(&roster[index / ROSTER_GROUP]) >> ROSTER_GROUP >> index % ROSTER_GROUP & 1;
}

void join_roster(unsigned index);

// Raises *index to the first that is on the roster. Returns false if there is none.
bool next_on_roster(unsigned *index);

// Strikes off those that have not joined since the last time, and are not busy.
void prune_roster(bool (*is_busy)(unsigned index));
