#pragma once

#include "base/kernel.h"

// Seconds and nanoseconds are added apart, so that no timeout overflows.
static inline struct deadline deadline_after(uint64_t timeout_ns)
{
    const uint64_t second = 1000000000;
    uint64_t ns = now_ns(CLOCK_MONOTONIC) + timeout_ns % second;
    struct timespec time = {(time_t)(timeout_ns / second + ns / second), (long)(ns % second)};
    return (struct deadline){CLOCK_MONOTONIC, time};
}
