// What keeps a profile cheap. A habit is what a thread remembers of the calls that it has made from
// one place, on the locks of one origin.
//
// - Guessing. A thread spends a hundredth of its time on call stacks at most. Beyond that it is
//   hurried, and takes a call to have the stack of the one before.
// - Skipping. While an origin is hot, a habit's frequent calls that do not wait are not even timed.
//   The next one that is stands for them.
//
// A long wait, and a hold that causes one, get their own stacks all the same.
#pragma once

#include "profiler/threads.h"

enum { HOT_PER_SECOND = 100000 };

struct call_kind {
    const void *site;
    uint16_t tag;
    enum entry_type type; // of its site entry
};

void habits_start(bool exact);

// No address of code has its top 16 bits set, and the type moves it past any other.
static inline uint64_t key_of_habit(struct call_kind kind)
{
    return (((uintptr_t)kind.site << 16) + kind.tag) ^ (uint64_t)kind.type << 58;
}

static inline struct habit *habit_at(uint64_t key)
{
    return &own_entry.notebook->habits[key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - HABIT_BITS)];
}

// Fills in the site, manner and weight of a claim for a call that is to be timed.
void recognise_call(struct call_kind kind, struct claim *claim);

// Counts the calls that the caller has skipped of late.
void settle_habits(void);

// For a guessed claim whose call is still under way: gives it its own stack.
void correct_call(struct call_kind kind, struct claim *claim);

// For a guessed hold that is ending: the site entry of the stack that took it. That is the caller's
// site, under those of today's frames that were there then. `worth_ns` is what is at stake.
uint32_t correct_hold(const struct claim *hold, struct host_call caller, uint64_t worth_ns);
