// Whether a run is lock-bound. docs/profiling.md gives the rule.
#pragma once

#include "analysis/forecast.h"
#include "analysis/wait_points.h"

// What keeps a verdict from being an all-clear.
struct doubts {
    double futex_share;                // of the looks, that found some lane on a futex of its own
    uint64_t futex_lanes;              // for which that was notable
    bool was_unwatched;                // threads slept, and no command looked at what on
    const struct row *polled;          // by tries that fail
    const struct wait_point *blocked;  // at what may be a lock
    const struct forecast *bystanders; // which has some
    bool has_daemonised, is_incomplete;
    bool names_nobody; // --threads
};

// What the records say of the run as a whole. Those of version 1 say nothing.
struct run {
    uint64_t length_ns; // during which any of its programs ran
    uint64_t cpu_ns;
    unsigned processors;
    uint64_t threads, unseen_threads;
    uint64_t life_ns, wait_ns, spun_ns; // of all its threads
    uint64_t queued_ns;                 // their waiting for locks of the program's own making
    double locks_share; // of the waiting, that was for a lock rather than for a processor

    struct list forecasts;
    const struct forecast *chief; // of the program that has the most to gain; null if there is none
    bool is_of_spells;            // then the saving is theirs, and not the whole run's
    double saving;                // the share that an end to all waiting for locks would save
    double runs_saving;           // the same, of the whole run
    bool lacks_processors;
    struct doubts doubts;
};

// What the command knows, and the records do not.
struct brief {
    const char *threads; // globs with commas between them, or null
    bool has_daemonised;
};

// Has the snapshots' histories, in the same order. Gives the rows and the points their gains.
struct run run_of(const struct list *snapshots, const struct list *histories, struct rows *rows,
                  struct wait_points *points, const struct brief *brief);
void free_run(struct run *run);

enum answer { NO_VERDICT, NOT_LOCK_BOUND, CANNOT_TELL, LOCK_BOUND };

enum answer judge_run(const struct run *run, bool hangs);

static inline double speedup_by(double saving)
{
    return 1 / (1 - saving);
}

// Of the threads' time, spent waiting for locks of any kind.
double share_of_waiting(const struct run *run);
// Of the processors' time, outside waits.
double share_of_work(const struct run *run);
