// A held mutex is initialised again while its waiters rest. A script says:
//
//   W  lock the old mutex, with a deadline or none
//   R  once all the others rest, initialise it again, and perhaps lock and unlock the new one
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

static GHOST bool is_renewed;
static GHOST uint8_t resting;

static void perhaps_rest(unsigned me, const struct operation *operation)
{
    if (operation->kind != OP_PAUSE || *script_of(me) != 'W' || is_renewed || !choose(2))
        return;
    resting++;
    while (!is_renewed)
        relax_processor();
}

static void renew(unsigned me)
{
    while (resting < check.threads - 1)
        relax_processor();
    *mutexes = (struct mutex){0};
    is_renewed = true;
    if (choose(2) && call('L', mutexes, records[me]))
        mutex_unlock(mutexes);
}

static void run(unsigned me)
{
    if (*script_of(me) == 'R')
        renew(me);
    else
        require(!call(any_of("LD"), mutexes, records[me]), "a waiter took the new mutex");
}

static const struct scenario scenarios[] = {
    // clang-format off
    {PLAIN | FAST | FIRST_ROW, {"renewal/*/one", "a waiter never takes the new mutex", "W|R",
     {UP_TO(2)}, .observe = perhaps_rest, .may_hang = true, .options = HELD}},
    {PLAIN | FAST | FIRST_ROW, {"renewal/*/two", "nor does one behind it", "W|W|R",
     {UP_TO(2)}, .observe = perhaps_rest, .may_hang = true, .options = HELD | USED}},
    // clang-format on
};

void add_renewal_checks(void)
{
    add_scenarios(scenarios, COUNT(scenarios), run);
}
