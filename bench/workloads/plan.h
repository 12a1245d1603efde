// One measurement: what to run, and what came of it.
#pragma once

#include <stdint.h>

struct plan {
    const char *workload; // a name from the table in workloads.c
    const char *type;     // of pthread mutex or reader-writer lock; see peers/
    unsigned threads;
    unsigned mutexes;
    unsigned inside; // work units, of about 1 ns
    unsigned outside;
    unsigned idle;       // further threads that use the mutex once, and stay alive
    unsigned departed;   // further threads that use the mutex once, and exit before the start
    unsigned neighbours; // other processes that never sleep
    unsigned milliseconds;
    unsigned time_waits; // 1: read the clock around every acquisition, which slows them
    unsigned steps_per_microsecond;
    unsigned pause;              // ns between requests
    unsigned batch;              // acquisitions in a row: for a server's request, or before a sweep
    unsigned writes_per_million; // of the acquisitions of a reader-writer lock
    unsigned stalls;             // 1: its holders now and then yield or nap
    unsigned cores;              // the most that the process may use; 0 for all
};

static inline uint64_t steps_for(const struct plan *plan, uint64_t units)
{
    return (units * plan->steps_per_microsecond + 500) / 1000;
}

struct outcome {
    double seconds;
    double cpu_seconds;
    double acquisitions;
    double least_share; // the least served thread's acquisitions over the mean
    double wait_p99_ns;
    double wait_p999_ns;
    double wait_max_ns;
};

// Each program has its own. Returns null, or why there is no outcome: the plan makes no sense, or
// the lock did not exclude.
const char *measure(const struct plan *plan, struct outcome *outcome);

// How many steps of work this processor does in a microsecond.
unsigned calibrate_work(void);
