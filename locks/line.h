// For locks that hand out numbers: what a waiter sees of the line ahead, and how it should wait.
//
// A waiter watches the last of the threads ahead, so each thread that leaves has one other to wake,
// not the whole line. It spins only if none of them last waited on its processor. So each processor
// tends to run its earliest waiter, while the others still have threads ahead.
#pragma once

#include "base/wait.h"

struct place {
    uint64_t number;
    unsigned index;
};

static inline bool before(struct place a, struct place b)
{
    return a.number < b.number || (a.number == b.number && a.index < b.index);
}

// One look at the line. Start from {.mine = ...} and note each thread that stands in it.
struct line {
    struct place mine;
    unsigned ahead;
    struct place last_ahead;
    bool needs_our_processor; // one of those ahead
};

static inline void line_note(struct line *line, struct place place)
{
    if (!before(place, line->mine))
        return;
    if (line->ahead++ == 0 || before(line->last_ahead, place))
        line->last_ahead = place;
    if (!line->needs_our_processor)
        line->needs_our_processor = share_a_processor(place.index, line->mine.index);
}

// `channel` is that of the last thread ahead. Returns false if the waiter gives up.
static inline bool wait_in_line(struct waiter *waiter, const struct line *line, const void *channel)
{
    note_processor(line->mine.index);
    return line->needs_our_processor ? wait_long_on(waiter, channel) : wait_on(waiter, channel);
}
