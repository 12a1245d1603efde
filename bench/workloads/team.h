// The threads of one measurement, and the stopwatch over them. Nothing here takes a mutex.
#pragma once

#include "bench/workloads/plan.h"
#include "bench/workloads/waits.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

// Two cache lines, because processors fetch them in pairs.
enum { APART = 128 };

enum phase { WARMING_UP, MEASURING, FINISHED };
enum moment { START, END, MOMENTS }; // of the measuring

extern struct stopwatch {
    _Alignas(APART) _Atomic enum phase phase;
} stopwatch;

static inline enum phase current_phase(void)
{
    return atomic_load_explicit(&stopwatch.phase, memory_order_relaxed);
}

struct worker {
    _Alignas(APART) _Atomic uint64_t acquisitions; // kept up to date by the worker
    unsigned number;
    struct waits *waits; // null unless the plan times them

    // The rest belongs to team.c.
    pthread_t thread;
    clockid_t cpu_clock;
    uint64_t acquisitions_at[MOMENTS];
};

static inline void publish_count(struct worker *worker, uint64_t acquisitions)
{
    atomic_store_explicit(&worker->acquisitions, acquisitions, memory_order_relaxed);
}

struct job {
    void (*run)(struct worker *worker); // until the phase is FINISHED
    void (*visit)(void);                // one acquisition, before the start
    bool threadless;                    // the process must never have a second thread
};

// Returns the number of acquisitions, those outside the measured time included.
uint64_t run_team(const struct plan *plan, const struct job *job, struct outcome *outcome);

// Zeroed, and on cache lines of its own if `size` is a multiple of APART.
void *allocate(size_t count, size_t size);
