// DOORWAY_PROFILE: what is measured, and when.
//
// Every acquisition is counted and every wait is timed. Reading the clock costs more than a free
// mutex does, so holds are sampled. All that can be is done before the mutex is taken.
#pragma once

#include "mutex/mutex.h"
#include "profiler/format.h"

// One call to take a mutex.
struct attempt {
    struct mutex *mutex;
    const struct lock *lock;
    const void *site;
    struct counts_entry *counts;
    struct times_entry *times; // null until the stack has been taken
    uint32_t weight;           // how many holds this one stands for; zero if it is not a sample
    uint64_t wait_began_ns;    // zero if it has not waited
    uint64_t queued_ns;        // zero unless it found a plain lock free, and so may yet wait
    uint32_t turn;             // the mutex's, at that time
};

void profile_attempt(struct attempt *attempt, struct mutex *mutex, const struct lock *lock,
                     const void *site);
// One of these follows, unless the mutex was had at once: the call is going to wait, or is going to
// pass through a plain lock's queue, where only the outcome shows whether it did.
void profile_wait(struct attempt *attempt);
void profile_queue(struct attempt *attempt);
// `error` is the call's result. A nested acquisition is one more level of a recursive mutex.
void profile_outcome(struct attempt *attempt, int error, bool nested);

// Before the release that frees the mutex.
void profile_release(const struct mutex *mutex);

// For a call to take a mutex that stays with glibc, which has no room for an origin.
void profile_unranked(void);
