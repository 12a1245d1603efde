// Coherent caches of unlimited size, one for each simulated core.
//
// A read is a transfer unless the core has a copy of the line. A write is one unless the core has
// the only copy, and it takes the others away.
#pragma once

#include <stdint.h>

extern struct traffic {
    uint64_t steps; // loads, stores, read-modify-writes and fences
    uint64_t transfers;
    uint64_t membarriers;
} traffic;

// Each returns its argument, which the caller must then access at once.
void *cache_read(const void *address);
void *cache_write(const void *address);

// For what a mutex protects. It takes the time of a write, but is not the lock's traffic.
void cache_write_data(const void *address);

void cache_fence(void);
