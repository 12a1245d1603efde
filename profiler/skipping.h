// The calls that a profile does not time. While an origin is hot, each thread times one in every
// few hundred of its acquisitions that do not wait, and that one stands for the rest. A skipped
// hold leaves only a note of where it was taken. It gets a claim after all if its thread waits, or
// if it has kept another waiting:
//
//   waiters as it began    its charge
//   none                   exact: the waiters' word says when they came
//   some, and it is long   from the last release that was timed
//   some, and it is short  none; a timed hold is charged for all that it stands for
#pragma once

#include "profiler/threads.h"

void skipping_start(void);

// For an acquisition that is to be timed at that site. Returns how many it stands for besides.
uint16_t keep_pace(uint16_t tag, uint32_t site);
// The same for a further level of a recursive mutex.
void keep_pace_nested(uint16_t tag);

// Counts the calls that the caller has skipped of late.
void settle_paces(void);

// Null unless the caller's next acquisition can be skipped.
static inline struct pace *pace_to_skip(uint16_t tag)
{
    struct notebook *notebook = own_entry.notebook;
    if (!likely(notebook))
        return NULL;
    struct pace *pace = &notebook->paces[tag % PACES];
    return likely(pace->tag == tag && pace->left > 0) ? pace : NULL;
}

// For a thread that has a pace: where a skipped hold of the lock would be noted, or null.
static inline struct skipped_hold *room_to_skip(const void *lock)
{
    struct skipped_hold *hold = place_for(own_entry.notebook, lock);
    return likely(!load_relaxed(&hold->lock)) ? hold : NULL;
}

// Once it has the lock.
static inline void skip_hold(struct pace *pace, struct skipped_hold *hold, const void *lock,
                             struct host_call call, uint32_t tag)
{
    pace->left--;
    store_relaxed(&hold->lock, (uintptr_t)lock);
    hold->call = call;
    hold->tag = tag;
}

// If the caller's hold of the lock is a skipped one.
static inline bool has_skipped_past_waiters(const void *lock)
{
    return own_entry.notebook && place_for(own_entry.notebook, lock)->tag & JOINING_TAG;
}

// In place of profile_release, if it returns true. The caller has ruled out that a waiter has been
// kept for long.
static inline bool skip_release(const void *lock)
{
    struct notebook *notebook = own_entry.notebook;
    if (!likely(notebook))
        return false;
    struct skipped_hold *hold = place_for(notebook, lock);
    if (!likely(load_relaxed(&hold->lock) == (uintptr_t)lock &&
                !load_relaxed(&has_newcomer[waiters_index((uintptr_t)lock)])))
        return false;
    store_relaxed(&hold->lock, 0);
    return true;
}
