// Whether a run is lock-bound. docs/profiling.md gives the rule.
#pragma once

#include "analysis/rows.h"
#include "analysis/snapshot.h"

// What the records say of the run as a whole. Those of version 1 say nothing.
struct run {
    uint64_t length_ns; // during which any of its programs ran
    uint64_t cpu_ns;
    unsigned processors;
    uint64_t threads, unseen_threads;
    uint64_t life_ns, wait_ns, spun_ns; // of all its threads
    double worst_share;                 // of the run, lost by the thread that waited most
    double locks_share; // of the waiting, that was for a lock rather than for a processor
};

struct run run_of(const struct list *snapshots, const struct rows *rows);

struct run_verdict {
    bool is_known;
    bool is_lock_bound;
    double speedup;    // the most that an end to all waiting could give
    double busy_share; // of the processors' time, outside waits
    enum { BY_WAITING, BY_SCHEDULING, BY_PROCESSORS } limit; // of the speedup
};

struct run_verdict judge_run(const struct run *run, bool hangs);
