// The Bakery as first published: Lamport, "A new solution of Dijkstra's concurrent programming
// problem" (1974).
//
// Whoever finishes the doorway before another thread starts it enters first. Unlike the labels of
// bakery.c, a number goes back to zero, so numbers grow only while the bakery is never empty.
//
// Departure: the paper waits for one thread's choice, then for its number, then turns to the next.
// Here all the choices come first, so that a waiter can look at the whole line at once.
#include "locks/algorithm.h"
#include "locks/line.h"

// Written by its thread alone, and the channel on which others wait for that thread.
struct customer {
    reg8 entering; // up while the thread chooses: it may yet take a number below yours
    reg64 number;  // 0 outside
};

static uint64_t doorway(struct customer *customers, const struct caller *caller)
{
    struct customer *me = &customers[caller->index];
    store_relaxed(&me->entering, true);
    fence(); // our flag before their numbers

    uint64_t highest = 0;
    for (unsigned k = 0, n = thread_count(caller); k < n; k++) {
        uint64_t number = load_relaxed(&customers[k].number);
        if (number > highest)
            highest = number;
    }
    store_release(&me->number, highest + 1);
    store_release(&me->entering, false);
    fence(); // our number before their flags, and our flag before the look for sleepers
    wake(me);
    return highest + 1;
}

static bool lamport_lock(void *state, const struct caller *caller)
{
    struct customer *customers = state;
    struct place mine = {doorway(customers, caller), caller->index};

    // A thread that raises n after this read will see our number, and take a higher one.
    unsigned n = thread_count(caller);
    for (unsigned k = 0; k < n; k++)
        while (load_acquire(&customers[k].entering))
            if (!wait_on(caller->waiter, &customers[k]))
                return false;

    for (;;) {
        struct line line = {.mine = mine};
        for (unsigned k = 0; k < n; k++) {
            uint64_t number = load_acquire(&customers[k].number);
            if (number != 0)
                line_note(&line, (struct place){number, k});
        }
        if (line.ahead == 0)
            return true;
        if (!wait_in_line(caller->waiter, &line, &customers[line.last_ahead.index]))
            return false;
    }
}

static void lamport_unlock(void *state, const struct caller *caller)
{
    struct customer *me = (struct customer *)state + caller->index;
    store_release(&me->number, 0);
    fence(); // our number before the look for sleepers
    wake(me);
}

// A longjmp may have cut the doorway short.
static void lamport_withdraw(void *state, const struct caller *caller)
{
    store_release(&((struct customer *)state)[caller->index].entering, false);
    lamport_unlock(state, caller);
}

const struct algorithm lamport_algorithm = {
    .promise = PROMISE_FIRST_COME_FIRST_SERVED,
    .summary = "Lamport's 1974 Bakery, with entering flags",
    .cost = "O(n) steps, 2n registers",
    .size_per_thread = sizeof(struct customer),
    .lock = lamport_lock,
    .unlock = lamport_unlock,
    .withdraw = lamport_withdraw,
};
