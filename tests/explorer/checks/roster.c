// The roster on its own. A script says:
//
//   B  join, be busy for a while, and rely on the roster if it stays there      P  prune
#include "idmap/roster.h"
#include "idmap/indices.h"
#include "tests/explorer/catalogue.h"

#define STRUCK_OFF "a busy thread was struck off the roster"

enum { NEVER_BUSY = 1 };

static reg8 busy[MAX_THREADS];

static void set_up(void)
{
    indices_start(NULL);
    for (unsigned thread = 0; thread < check.threads; thread++)
        index_take(thread + 1);
}

static bool is_busy(unsigned index)
{
    return !(check.options & NEVER_BUSY) && load_acquire(&busy[index]);
}

static void be_busy(unsigned me)
{
    join_roster(me);
    store_release(&busy[me], true);
    fence(); // busy before the roster
    bool relies = stays_on_roster(me);
    step("is busy");
    unsigned index = me;
    require(!relies || (next_on_roster(&index) && index == me), STRUCK_OFF);
    store_release(&busy[me], false);
}

static void run(unsigned me)
{
    for (const char *next = script_of(me); !is_end(next); next++)
        if (*next == 'B')
            be_busy(me);
        else
            prune_roster(is_busy);
}

static const struct check checks[] = {
    // clang-format off
    {"roster/two", "a busy thread stays on the roster", "BB|PPP", {ALL, ALL, ALL}},
    {"roster/three", "the same with two that prune", "B|P|PP", {ALL, ALL, ALL}},
    {"roster/idle", "one that is not busy is struck off", "B|PP", {ALL}, .finds = STRUCK_OFF,
     .options = NEVER_BUSY},
    // clang-format on
};

void add_roster_checks(void)
{
    add_checks(checks, COUNT(checks), (struct check){.setup = set_up, .run = run});
}
