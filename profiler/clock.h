// The profile's clock: nanoseconds since the program started. Every hold reads it twice, so where
// the kernel trusts the processor's counter it is read directly, at a third of clock_gettime's
// cost. Its rate may then be off by a few parts in ten thousand.
#pragma once

#include "base/kernel.h"

extern __attribute__((visibility("hidden"))) struct clock {
    uint64_t zero;
    uint64_t ns_per_tick; // times 2^32; zero if the ticks are CLOCK_MONOTONIC's nanoseconds
    uint64_t reading_ns;  // what a reading itself adds to any interval
} profile_clock;

void clock_start(void);

static inline uint64_t clock_ns(void)
{
#if defined(__x86_64__)
    if (profile_clock.ns_per_tick) {
        __uint128_t ticks = __builtin_ia32_rdtsc() - profile_clock.zero;
        return (uint64_t)(ticks * profile_clock.ns_per_tick >> 32);
    }
#endif
    return now_ns(CLOCK_MONOTONIC) - profile_clock.zero;
}

// Zero if `later` is not: two processors' counters may differ by a little.
static inline uint64_t time_between(uint64_t earlier, uint64_t later)
{
    return later > earlier ? later - earlier : 0;
}
