// The site entry for a lock call, at the least cost where a thread makes the same call over and
// over.
//
// Such a call is recognised by its site, its lock's tag, the exact depth of the stack and the
// innermost return addresses. The frames beyond those are taken to be as before, but only after
// they have been so many times in a row, and they are checked again at intervals.
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct lock_call {
    const void *site;
    const uintptr_t *anchor; // the address of the caller's frame
    uint16_t tag;
    bool reading;
};

enum { HABIT_THREADS = 256, HABITS = 32, HABIT_FRAMES = 6 };

struct habit {
    _Alignas(128) const void *site;
    const uintptr_t *anchor;
    uint32_t kind; // the tag, and whether it reads
    uint32_t entry;
    uint16_t streak; // of full checks that have led to `entry`
    uint16_t trust;  // calls until the next
    // Unused ones point at `site`.
    const uintptr_t *places[HABIT_FRAMES];
    uintptr_t returns[HABIT_FRAMES];
};

// By the slot of the thread (see threads.h).
extern __attribute__((visibility("hidden"))) struct habit (*habits)[HABITS];

void habits_start(void);

// `habit` may be null.
uint32_t check_in_full(const struct lock_call *call, uint32_t slot, struct habit *habit);

static inline uint32_t kind_of_call(const struct lock_call *call)
{
    return (uint32_t)call->reading << 16 | call->tag;
}

static inline bool is_habit(const struct habit *habit, const struct lock_call *call)
{
    if (habit->site != call->site || habit->anchor != call->anchor ||
        habit->kind != kind_of_call(call) || habit->trust == 0)
        return false;
    uintptr_t difference = 0;
#pragma GCC unroll 8
    for (unsigned i = 0; i < HABIT_FRAMES; i++)
        difference |= *habit->places[i] ^ habit->returns[i];
    return difference == 0;
}

static inline uint32_t site_of_call(const struct lock_call *call, uint32_t slot)
{
    if (slot >= HABIT_THREADS)
        return check_in_full(call, slot, 0);
    uint64_t key = ((uintptr_t)call->site << 16 ^ (uintptr_t)call->anchor) + call->tag;
    struct habit *habit = &habits[slot][(key * UINT64_C(0x9e3779b97f4a7c15) >> 48) % HABITS];
    if (!is_habit(habit, call))
        return check_in_full(call, slot, habit);
    habit->trust--;
    return habit->entry;
}
