#include "base/read_modify_write.h"

#include "base/wait.h"
#include "idmap/repair.h"

enum { CLOSED = 1, ONE_WALKER = 2 };

void begin_walk(struct repairs *repairs)
{
    for (struct waiter waiter = {0};;) {
        uint32_t seen = load_relaxed(&repairs->walkers);
        if (seen & CLOSED)
            wait_on(&waiter, repairs);
        else if (compare_and_swap(&repairs->walkers, &seen, seen + ONE_WALKER))
            return;
    }
}

void close_for_repair(struct repairs *repairs)
{
    fetch_or(&repairs->walkers, CLOSED);
}

void end_walk(struct repairs *repairs, struct bouncer cells[], unsigned cell_count)
{
    if (fetch_sub(&repairs->walkers, ONE_WALKER) != (ONE_WALKER | CLOSED))
        return;
    for (unsigned cell = 0; cell < cell_count; cell++)
        bouncer_reopen(&cells[cell]);
    store_release(&repairs->walkers, 0);
    fence(); // the reopening before the look for sleepers
    wake(repairs);
}
