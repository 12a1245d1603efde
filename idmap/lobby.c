// A thread walks the grid, and the cell at which it stops is its index in a small Bakery.
//
// A Bouncer that sent everyone away stays shut, so the grid wears out. A walker that falls off the
// edge closes it for repair, and tries again.
#include "idmap/lobby.h"

#include "idmap/grid.h"
#include "idmap/repair.h"
#include "locks/table.h"

enum { CELLS = GRID_CELLS(GRID_SIDE) };

static struct lobby {
    struct bouncer grid[CELLS];
    struct repairs repairs;
} * lobby;

static void *bakery;
static reg64 bakery_census;

void lobby_start(void)
{
    lobby = map_wiped_on_fork(sizeof *lobby);
    bakery = map_wiped_on_fork(state_size(&bakery_algorithm, CELLS));
    store_relaxed(&bakery_census, CELLS);
}

static unsigned take_cell(uint32_t id)
{
    for (;;) {
        begin_walk(&lobby->repairs);
        int cell = grid_walk(lobby->grid, GRID_SIDE, id);
        if (cell != OFF_THE_EDGE)
            return (unsigned)cell;
        close_for_repair(&lobby->repairs);
        end_walk(&lobby->repairs, lobby->grid, CELLS);
    }
}

unsigned lobby_enter(uint32_t thread_id)
{
    unsigned cell = take_cell(thread_id);
    struct waiter waiter = {0};
    bakery_algorithm.lock(bakery, &(struct caller){cell, &bakery_census, &waiter});
    return cell;
}

void lobby_leave(unsigned cell)
{
    bakery_algorithm.unlock(bakery, &(struct caller){cell, &bakery_census, NULL});
    bouncer_reopen(&lobby->grid[cell]);
    end_walk(&lobby->repairs, lobby->grid, CELLS);
}
