// A survey of locks against the number of threads: what was asked for, and what was measured.
#pragma once

#include "cli/arguments/lock_list.h"
#include "cli/compare/statistics.h"

enum gauge { THROUGHPUT, CORES_BUSY, LEAST_SHARE, WAIT_P99, WAIT_P999, WAIT_MAX, GAUGE_COUNT };

// Their names in JSON and CSV.
extern const char *const gauge_keys[GAUGE_COUNT];

// One lock with one number of threads.
struct series {
    const struct lock *lock;
    unsigned threads;
    // One that is not measured is run no more, and keeps none of its runs.
    enum status { MEASURED, NOT_SERVED, BROKEN, TOO_SLOW } status;
    char *remark; // why not, in words
    size_t runs;
    double *values[GAUGE_COUNT]; // one for each run; waits are in seconds
};

extern const char *const status_keys[];

struct survey {
    struct lock_list locks;
    unsigned *threads; // ascending
    size_t thread_counts;
    unsigned mutexes, inside, outside; // the work is in ns
    unsigned rounds, milliseconds;
    double timeout; // by which a run may outlast its time
    const char *wait;

    struct series *series; // for each number of threads, one for each lock
    size_t series_count;
    int interruption; // the signal that cut it short, or 0
};

void lay_out_series(struct survey *survey);
void free_survey(struct survey *survey);

// Takes `remark` over.
void give_up_on(struct series *series, enum status status, char *remark);

struct summary summary_in(const struct series *series, enum gauge gauge);

// glibc if it takes part, and otherwise the first lock.
const struct lock *baseline_of(const struct survey *survey);
// Of throughput, to the baseline's with as many threads. NAN for the baseline itself.
struct ratio ratio_in(const struct survey *survey, const struct series *series);
