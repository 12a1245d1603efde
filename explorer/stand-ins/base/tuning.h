// The shipped constants, with those that hide a path behind a large number made tiny.
#pragma once

#include "../../../base/tuning.h"

// What a check may set for itself.
extern struct tuning {
    unsigned patience, stall, grace, queue_threads, looks_per_pruning, bias_streak, unfence_reads;
    enum { AMPLE_MEMORY, FULL_MEMORY, FICKLE_MEMORY } memory; // fickle: any mapping may fail
    _Bool rations_may_run_out;
} tuning;

// A time that never passes.
enum { LONG_TIME = 1000 };

#define THREAD_LIMIT 4
#define FIRST_THREADS 4
#define GRID_SIDE 2
#define INSTANCE_LIMIT 8
#define QUEUE_THREADS tuning.queue_threads
#define CLAIM_LIMIT 2
#define SLEEPER_SLOTS 6
#define LOOKS_PER_PRUNING tuning.looks_per_pruning

#define SPIN_NS 0
#define SETTLE_NS 0
#define NAP_NS 1
#define PATIENCE_NS tuning.patience
#define STALL_NS tuning.stall
#define ENTRY_GRACE_NS tuning.grace

#define READ_SLOTS 1
#define FEW_READERS 4
#define UNFENCE_READS tuning.unfence_reads
#define HOLD_BACK_NS 1
#define RELEASE_SEARCHES 4

#define BIAS_STREAK tuning.bias_streak

// A lock with a channel for each ticket would otherwise touch more variables than a search can.
#ifdef EXPLORER_IS_ROOMY
#define SLEEPER_BUCKET_BITS 6
#endif
