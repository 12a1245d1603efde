// doorway show order: the same threads at one mutex, under each lock in turn.
#pragma once

#include "cli/arguments/lock_list.h"
#include "cli/output/table.h"
#include "kit/records.h"

struct heat {
    const struct lock *lock;
    struct turn turns[MOST_THREADS * MOST_ENTRIES];
};

struct contest {
    unsigned threads, turns; // in each heat
    struct heat *heats;      // for the caller to free
    size_t count;
};

struct contest hold_contest(const struct lock_list *locks, unsigned threads, unsigned entries);

// Whether `turn` was had by a thread that arrived after `waiter`'s, and yet entered first.
static inline bool overtakes(const struct turn *turn, const struct turn *waiter)
{
    return turn < waiter && turn->arrived > waiter->arrived;
}

// Of all of a thread's turns.
unsigned times_overtaken(const struct contest *contest, const struct heat *heat, unsigned thread);
struct table summarise_contest(const struct contest *contest);

void print_contest(FILE *out, const struct contest *contest);
void put_contest_page(FILE *out, const void *contest); // in order_html.c
