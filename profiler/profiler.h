// DOORWAY_PROFILE: what is measured, and when.
//
// Every wait and every hold is timed, and a hold is charged with the waiting that went on during
// it. The call stack is found before the lock is taken, and the sums are made after it is released,
// so that a hold grows by little more than two readings of the clock.
#pragma once

#include "base/wait.h"
#include "profiler/entries.h"

void profile_start(const char *directory, const struct lock *lock, enum wait_policy policy,
                   char *const arguments[]);

// One call to take a lock. The caller fills in the first part.
struct attempt {
    struct subject subject;
    bool reading;
    bool timed;

    struct thread_entry *thread;
    uint32_t stack, site;
    uint16_t tag;
};

// These come in this order. A lock keeps its origin's tag, and needs one if it has zero.
void profile_attempt(struct attempt *attempt, const void *call_site);
uint16_t profile_new_tag(const struct attempt *attempt);
void profile_tagged(uint16_t tag); // by the one thread whose tag the lock has kept
void profile_identify(struct attempt *attempt, uint16_t tag);

// Around a call that may have to wait. If it turns out that it did not, nothing is counted.
void profile_wait(const struct attempt *attempt);
void profile_wait_ends(const struct attempt *attempt, bool waited);

// `error` is the call's result. A nested acquisition is one more level of a recursive mutex.
void profile_outcome(const struct attempt *attempt, int error, bool nested);

// A hold between its end and its sums.
struct ended_hold {
    struct claim claim;
    uint64_t waiters, ended_ns; // zero for a hold that is not known
};

// Before and after the release that frees a lock. `any_holder`: the caller need not be the holder.
void profile_release(struct ended_hold *hold, const void *lock, bool any_holder);
void profile_released(const struct ended_hold *hold);

// For a call to take a lock that other processes or the kernel share, which has no room for a tag.
void profile_unranked(void);
