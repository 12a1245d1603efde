// A lock for only so many threads has that many seats, and a seat's number serves as the index.
// Further threads wait outside, in no order. An unwatched lock has none, and so each thread's own
// index will do, at no cost.
#pragma once

#include "base/read_modify_write.h"

#include "locks/algorithm.h"

enum { SEATS = OWN_WATCHED ? OWN_MAX_THREADS : 0, VACANT = 0 };

// Also the channel for a vacancy.
struct seats {
    reg32 holder[SEATS + 1]; // 1 + the index of the thread in each
};

static inline bool take_a_seat(struct seats *seats, const struct caller *caller)
{
    do {
        for (unsigned seat = 0; seat != SEATS; seat++) {
            uint32_t vacant = VACANT;
            if (load_relaxed(&seats->holder[seat]) == VACANT &&
                compare_and_swap(&seats->holder[seat], &vacant, caller->index + 1))
                return true;
        }
    } while (wait_long_on(caller->waiter, seats));
    return false;
}

// The caller as the user's lock knows it. Returns false if it has no seat.
static inline bool introduce(struct seats *seats, const struct caller *caller, struct caller *own)
{
    static const reg64 census = {OWN_MAX_THREADS};
    *own = *caller;
    if (OWN_MAX_THREADS)
        own->census = &census;
    if (!SEATS)
        return true;
    for (own->index = 0; own->index != SEATS; own->index++)
        if (load_relaxed(&seats->holder[own->index]) == caller->index + 1)
            return true;
    return false;
}

static inline void vacate(struct seats *seats, const struct caller *own)
{
    store_release(&seats->holder[own->index], VACANT);
    fence(); // the vacancy before the look for sleepers
    wake(seats);
}
