// Work that takes time and touches no memory.
#pragma once

#include <stdint.h>
#include <time.h>

// A chain of dependent multiplications. Unlike an empty loop, its speed hardly depends on code
// alignment or on a sibling hyperthread. Pass each result on, or the processor overlaps the calls.
static inline uint64_t work(uint64_t chain, uint64_t steps)
{
    for (; steps > 0; steps--) {
        chain *= chain;
        __asm__ volatile("" : "+r"(chain) : : "memory");
    }
    return chain;
}

// Knuth's MMIX generator. Returns a number below `bound`.
static inline uint64_t random_below(uint64_t *seed, uint64_t bound)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (*seed >> 32) * bound >> 32;
}

static inline uint64_t clock_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static inline struct timespec timespec_of(uint64_t ns)
{
    return (struct timespec){(time_t)(ns / 1000000000), (long)(ns % 1000000000)};
}
