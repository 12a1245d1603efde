// The Black-White Bakery: Taubenfeld (2004).
//
// First come, first served, and no number exceeds n. A ticket has a colour, and numbers are chosen
// within it. A thread that leaves hands newcomers the other colour, and they wait until its own has
// drained. So each thread takes one number at most before that colour starts again from 1.
//
// Departure: threads that withdrew and came back could leapfrog each other to any number. So a
// caller that is likely to give up adds only a fraction to the highest, and so does any caller that
// would otherwise pass n.
#include "locks/algorithm.h"
#include "locks/line.h"

// A ticket is one register, so that its parts are read together: number, fraction, colour bit.
enum { NO_TICKET = 0, COLOUR = 1, FRACTION = 2 };
#define ONE_NUMBER (UINT64_C(1) << 46)

// Written by its thread alone, and the channel on which others wait for that thread.
struct customer {
    reg8 choosing; // up in the doorway
    reg64 ticket;
};

struct black_white {
    reg8 colour; // of new tickets; written by the thread that leaves
    struct customer customers[];
};

static void stop_choosing(struct customer *me)
{
    store_release(&me->choosing, false);
    fence(); // our ticket before their flags, and both before the look for sleepers
    wake(me);
}

static uint64_t doorway(struct black_white *bakery, const struct caller *caller)
{
    struct customer *me = &bakery->customers[caller->index];
    store_relaxed(&me->choosing, true);
    fence(); // our flag before the colour and their tickets
    uint64_t highest = load_acquire(&bakery->colour);
    unsigned n = thread_count(caller);
    for (unsigned k = 0; k < n; k++) {
        uint64_t ticket = load_relaxed(&bakery->customers[k].ticket);
        if ((ticket & COLOUR) == (highest & COLOUR) && ticket > highest)
            highest = ticket;
    }
    uint64_t number = highest / ONE_NUMBER + 1;
    uint64_t mine = may_give_up(caller->waiter) || number > n
                        ? highest + FRACTION
                        : number * ONE_NUMBER + (highest & COLOUR);
    store_release(&me->ticket, mine);
    stop_choosing(me);
    return mine;
}

// Of two colours, the one that is no longer handed out goes first.
static struct line look_at_line(struct black_white *bakery, uint64_t mine, unsigned i, unsigned n)
{
    const uint64_t behind_other_colour = UINT64_C(1) << 63;
    struct line line = {.mine = {behind_other_colour + mine, i}};
    for (unsigned k = 0; k < n; k++) {
        uint64_t ticket = load_acquire(&bakery->customers[k].ticket);
        if (ticket == NO_TICKET)
            continue;
        if ((ticket & COLOUR) == (mine & COLOUR))
            line_note(&line, (struct place){behind_other_colour + ticket, k});
        else if (load_acquire(&bakery->colour) == (mine & COLOUR))
            line_note(&line, (struct place){ticket, k});
    }
    return line;
}

static bool bounded_bakery_lock(void *state, const struct caller *caller)
{
    struct black_white *bakery = state;
    uint64_t mine = doorway(bakery, caller);

    // A thread that raises n after this read will see our ticket, and stand behind it.
    unsigned n = thread_count(caller);
    for (unsigned k = 0; k < n; k++)
        while (load_acquire(&bakery->customers[k].choosing))
            if (!wait_on(caller->waiter, &bakery->customers[k]))
                return false;

    for (;;) {
        struct line line = look_at_line(bakery, mine, caller->index, n);
        if (line.ahead == 0)
            return true;
        if (!wait_in_line(caller->waiter, &line, &bakery->customers[line.last_ahead.index]))
            return false;
    }
}

static void bounded_bakery_withdraw(void *state, const struct caller *caller)
{
    struct customer *me = &((struct black_white *)state)->customers[caller->index];
    store_release(&me->ticket, NO_TICKET);
    stop_choosing(me);
}

// The new colour ends no wait by itself: all of the other colour went before us, or came after it.
static void bounded_bakery_unlock(void *state, const struct caller *caller)
{
    struct black_white *bakery = state;
    uint64_t mine = load_relaxed(&bakery->customers[caller->index].ticket);
    store_release(&bakery->colour, !(mine & COLOUR));
    bounded_bakery_withdraw(bakery, caller);
}

const struct algorithm bounded_bakery_algorithm = {
    .promise = PROMISE_FIRST_COME_FIRST_SERVED,
    .summary = "Black-White Bakery; no number exceeds n",
    .cost = "O(n) steps, 2n+1 registers",
    .fixed_size = sizeof(struct black_white),
    .size_per_thread = sizeof(struct customer),
    .lock = bounded_bakery_lock,
    .unlock = bounded_bakery_unlock,
    .withdraw = bounded_bakery_withdraw,
};
