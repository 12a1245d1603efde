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

// A lock keeps the tag of its origin, and needs one while it has zero. Of threads that race to give
// it one, the winner then says so.
uint16_t profile_new_tag(const struct subject *subject, const void *call_site);
void profile_tagged(uint16_t tag);

// One call to take a lock. The caller fills in the first part, and profile_attempt the rest.
struct attempt {
    const void *lock;
    uint16_t tag;
    bool reading;
    bool timed;

    uint32_t site;
    struct thread_entry *thread;
};

void profile_attempt(struct attempt *attempt, const void *call_site);

// Around a call that may have to wait. If it turns out that it did not, nothing is counted.
void profile_wait(const struct attempt *attempt);
void profile_wait_ends(const struct attempt *attempt, bool waited);

// `error` is the call's result. A nested acquisition is one more level of a recursive mutex.
void profile_outcome(const struct attempt *attempt, int error, bool nested);

// A hold between its end and its sums.
struct ended_hold {
    struct site_entry *site; // null for a hold that is not known
    uint64_t ended_ns, held_ns, blame_ns;
    bool saw_no_change; // no wait began or ended during it
};

// Before and after the release that frees a lock. `any_holder`: the caller need not be the holder.
void profile_release(struct ended_hold *ended, const void *lock, bool any_holder);
void profile_released(const struct ended_hold *hold);

// For a call to take a lock that other processes or the kernel share, which has no room for a tag.
void profile_unranked(void);
