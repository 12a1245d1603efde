// The shipped constants, with those that hide a path behind a large number made tiny.
#pragma once

#include "../../../base/tuning.h"

// What a check may set for itself.
extern struct tuning {
    unsigned patience, bias_streak;
} tuning;

#define THREAD_LIMIT 4
#define THREAD_ID_LIMIT 6
#define THREAD_ID_BLOCK 2
#define GRID_SIDE 2
#define INSTANCE_LIMIT 8

#define SPIN_ROUNDS 0
#define SETTLE_ROUNDS 0
#define CONDITION_SPIN_ROUNDS 1
#define YIELD_NS 0
#define NAP_NS 1
#define PATIENCE_NS tuning.patience
#define RETRY_PAUSES 1
#define RETRY_ROUNDS 1
#define DOUBT_THRESHOLD 0
#define RETRY_ROUNDS_IN_DOUBT 1
#define LOOK_BACK_ATTEMPTS 1 // never: it only yields, and a count would multiply the states

#define BIAS_STREAK ((int)tuning.bias_streak)
#define BIAS_DOUBLINGS 1
