// The Bouncer, the grid, the lobby and the dense indices. Each V in a script is one visit.
#include "base/wait.h"
#include "explorer/watch.h"
#include "idmap/grid.h"
#include "idmap/indices.h"
#include "idmap/lobby.h"
#include "tests/explorer/catalogue.h"

enum option {
    SLEEPING = 1,
    REUSED = 2,      // the visitor that stops reopens its Bouncer
    WORN = 4,        // every Bouncer of the lobby's grid starts shut
    EDGE_WORN = 8,   // all but the first do
    DEAD_HOLDER = 16 // a thread has died with index 0
};

static struct bouncer cells[GRID_CELLS(MAX_THREADS)];
static GHOST bool name_in_use[GRID_CELLS(MAX_THREADS)];

static void claim(unsigned name)
{
    require(!name_in_use[name], "two threads have the same name");
    name_in_use[name] = true;
}

static void give_up_name(unsigned name)
{
    step("gives up its name");
    name_in_use[name] = false;
}

static void visit_bouncer(unsigned me)
{
    static GHOST uint8_t gone[3];
    enum direction direction = bouncer_visit(cells, me + 1);
    require(++gone[direction] <= (direction == STOP ? 1 : check.threads - 1),
            "too many visitors went the same way");
}

static void walk_grid(unsigned me)
{
    static GHOST uint8_t visitors;
    for (const char *next = script_of(me); !is_end(next); next++) {
        step("arrives");
        visitors += !(check.options & REUSED);
        int cell = grid_walk(cells, check.threads, me + 1);
        if (check.options & REUSED && cell == OFF_THE_EDGE)
            continue;
        require(check.options & REUSED || (cell >= 0 && cell < GRID_CELLS(visitors)),
                "k visitors went beyond k(k+1)/2 cells");
        claim(cell);
        if (check.options & REUSED) {
            give_up_name(cell);
            bouncer_reopen(&cells[cell]);
        }
    }
}

static void set_up_indices(void)
{
    wait_settings.policy = check.options & SLEEPING ? WAIT_PARK : WAIT_YIELD;
    indices_start(NULL);
    if (check.options & DEAD_HOLDER)
        index_take(MAX_THREADS + 1);
    struct bouncer *grid = mapped_table(0); // it comes first in the lobby
    for (unsigned cell = !(check.options & WORN);
         check.options & (WORN | EDGE_WORN) && cell < GRID_CELLS(GRID_SIDE); cell++)
        store_relaxed(&grid[cell].shut, MAX_THREADS + 1);
}

static void pass_through_lobby(unsigned me)
{
    for (const char *next = script_of(me); !is_end(next); next++) {
        unsigned cell = lobby_enter(me + 1);
        reset_clock();
        critical_section(0);
        lobby_leave(cell);
    }
}

static void take_indices(unsigned me)
{
    static GHOST uint8_t live, peak;
    for (const char *next = script_of(me); !is_end(next); next++) {
        step("arrives");
        if (++live > peak)
            peak = live;
        unsigned index = index_take(me + 1);
        reset_clock();
        require(index < peak, "indices are not dense");
        require(index < index_bound(), "an index is above the bound");
        claim(index);
        give_up_name(index);
        index_give_back(me + 1, index);
        live--;
    }
}

static const struct check checks[] = {
    // clang-format off
    {"bouncer/three", "at most one stops, n−1 go right, n−1 go down",
     "V|V|V", {ALL, ALL, ALL}, .run = visit_bouncer},
    {"bouncer/two", "at most one stops, one goes right, one goes down",
     "V|V", {ALL, ALL, ALL}, .run = visit_bouncer},
    {"grid/three", "unique names; k visitors stop within k(k+1)/2 cells",
     "V|V|V", {ALL, UP_TO(3), UP_TO(3)}, .run = walk_grid},
    {"grid/two-reuse", "unique names as cells are reopened",
     "VV|VV", {ALL, ALL, ALL}, .run = walk_grid, .options = REUSED},
    {"grid/three-reuse", "unique names as cells are reopened",
     "VV|V|V", {UP_TO(3), UP_TO(2), UP_TO(2)}, .run = walk_grid, .options = REUSED},
    {"lobby/two", "safe", "VV|VV", {ALL, UP_TO(2), UP_TO(2)}, set_up_indices, pass_through_lobby},
    {"lobby/two-repair", "safe with sleepers as a worn grid is repaired",
     "V|V", {UP_TO(3), UP_TO(2), UP_TO(2)}, set_up_indices, pass_through_lobby,
     .options = WORN | SLEEPING},
    {"lobby/walker-and-repairer", "safe when a repair meets a walker",
     "VV|V", {ALL, UP_TO(3), UP_TO(3)}, set_up_indices, pass_through_lobby, .options = EDGE_WORN},
    {"lobby/three", "safe as a grid wears out",
     "V|V|V", {UP_TO(2), UP_TO(1), UP_TO(1)}, set_up_indices, pass_through_lobby, },
    {"lobby/three-repair", "safe with sleepers as a worn grid is repaired",
     "V|V|V", {UP_TO(1), UP_TO(1), UP_TO(1)}, set_up_indices, pass_through_lobby,
     .options = WORN | SLEEPING},
    {"indices/two", "unique, and below the peak number of threads",
     "VV|V", {UP_TO(2), UP_TO(1), UP_TO(1)}, set_up_indices, take_indices},
    {"indices/three", "unique, and below the peak number of threads",
     "V|V|V", {UP_TO(1), UP_TO(1), UP_TO(1)}, set_up_indices, take_indices},
    {"indices/dead-holder", "the same after a thread died with one",
     "V|V", {UP_TO(3), UP_TO(2), UP_TO(2)}, set_up_indices, take_indices, .options = DEAD_HOLDER},
    // clang-format on
};

void add_naming_checks(void)
{
    for (unsigned i = 0; i < COUNT(checks); i++)
        add_check(checks[i], NULL);
}
