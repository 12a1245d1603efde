// Holds, and the waiting that they are charged with.
//
// A skipped hold (see habits.h) reads no clock unless it has kept somebody waiting:
//
//   waiters as it began    its charge
//   none                   exact: the waiters' word says when they came
//   some, and it is long   from the last moment at which it cannot have begun
//   some, and it is short  none; the next timed hold is charged for all that it stands for
#pragma once

#include "profiler/entries.h"
#include "profiler/waits.h"

// A lock keeps the tag of its origin, and needs one while it has zero. Of threads that race to give
// it one, the winner then says so.
uint16_t profile_new_tag(const struct subject *subject, const void *call_site);
void profile_tagged(uint16_t tag);

// For a call that begins no hold: it has failed, or is one more level of a recursive mutex, or its
// lock is shared with other processes or the kernel, and so has no room for a tag.
void profile_count(uint16_t tag, int error);

// `error` is the result of the attempt's call.
void profile_outcome(const struct attempt *attempt, int error);

// Before the release that frees a lock. `any_holder`: the caller need not be the holder.
void profile_release(const void *lock, bool any_holder);

// For a holder that will step aside: what to charge that to. Its lock is null if none is known.
struct attempt attempt_that_took(const void *lock);

// The habit by which this call can be skipped if it does not have to wait, or null.
static inline struct habit *habit_to_skip(struct call_kind kind)
{
    if (!likely(is_known_locker()))
        return NULL;
    uint64_t key = key_of_habit(kind);
    struct habit *habit = habit_at(key);
    return likely(habit->key == key && habit->skips > 0 &&
                  load_relaxed(&own_entry.entry->hold_count) < HOLD_LIMIT)
               ? habit
               : NULL;
}

static inline struct meeting *meeting_at(const void *lock)
{
    return &process->locks[waiters_index((uintptr_t)lock)];
}

// Once it has the lock.
static inline void skip_hold(struct habit *habit, const void *lock, struct host_call caller)
{
    struct thread_entry *thread = own_entry.entry;
    unsigned count = load_relaxed(&thread->hold_count) % HOLD_LIMIT; // whatever a handler has done
    struct claim *hold = &thread->holds[count];
    habit->skips--;
    store_relaxed(&thread->hold_count, (uint16_t)(count + 1));
    own_entry.notebook->callers[count] = caller;
    hold->began_ns = load_relaxed(&thread->seen_ns);
    hold->waiters = load_relaxed(&meeting_at(lock)->word);
    hold->site = habit->entry;
    hold->manner = SKIPPED;
    store_release(&hold->lock, (uintptr_t)lock);
}

// In place of profile_release, if it returns true. `may_be_long`: the lock cannot rule out that a
// waiter has been kept for long.
static inline bool skip_release(const void *lock, bool may_be_long)
{
    if (!likely(is_known_locker()))
        return false;
    struct thread_entry *thread = own_entry.entry;
    unsigned last = load_relaxed(&thread->hold_count) - 1u;
    if (!likely(last < HOLD_LIMIT))
        return false;
    struct claim *hold = &thread->holds[last];
    if (!likely(load_relaxed(&hold->lock) == (uintptr_t)lock && hold->manner == SKIPPED &&
                hold->waiters == load_relaxed(&meeting_at(lock)->word) &&
                !(may_be_long && waiters_in(hold->waiters) > 0)))
        return false;
    store_relaxed(&hold->lock, 0);
    store_relaxed(&thread->hold_count, (uint16_t)last);
    return true;
}
