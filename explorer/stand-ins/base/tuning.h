// The shipped constants, with those that hide a path behind a large number made tiny.
#pragma once

#include "../../../base/tuning.h"

// What a check may set for itself.
extern struct tuning {
    unsigned patience, lookout, grace, bias_streak, unfence_reads;
    _Bool memory_is_full;
} tuning;

// A time that never passes.
enum { LONG_TIME = 1000 };

#define THREAD_LIMIT 4
#define THREAD_ID_LIMIT 6
#define THREAD_ID_BLOCK 2
#define GRID_SIDE 2
#define INSTANCE_LIMIT 8
#define BARE_INSTANCES 4
#define CLAIM_LIMIT 2
#define SLEEPER_SLOTS 6
#define PROCESSOR_HINTS 1

#define SPIN_ROUNDS 0
#define SETTLE_ROUNDS 0
#define YIELD_NS 0
#define NAP_NS 1
#define PATIENCE_NS tuning.patience
#define LOOKOUT_NS tuning.lookout
#define ENTRY_GRACE_NS tuning.grace
#define RETRY_BUDGET 1
#define RETRY_BUDGET_IN_DOUBT 1
#define DOUBT_THRESHOLD 0
#define VAIN_SPINS 0

#define READ_SLOTS 1
#define FEW_READERS 4
#define UNFENCE_READS tuning.unfence_reads
#define HOLD_BACK_NS 1
#define RELEASE_SEARCHES 4

#define BIAS_STREAK tuning.bias_streak
