// Adding to the counters of the caller's own shard (see entries.h).
#pragma once

#include "base/read_modify_write.h"

#include "profiler/entries.h"
#include "profiler/threads.h"

// An atomic addition would cost as much as the rest of a hold.
static inline void add_to(reg64 *sum, uint64_t more)
{
    if (own_entry.slot < OWN_SHARDS)
        store_relaxed(sum, load_relaxed(sum) + more);
    else
        fetch_add(sum, more);
}

static inline void raise_to(reg64 *most, uint64_t value)
{
    uint64_t seen = load_relaxed(most);
    while (value > seen && !compare_and_swap(most, &seen, value))
        continue;
}
