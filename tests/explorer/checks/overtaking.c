// Nobody overtakes thread 0 once it is due: under a fast- lock when it is starving, and under a
// plain one when it has begun to wait. A script says:
//
//   L  lock, enter, unlock      ?  the same by any kind of call      U  unlock for the holder
#include "explorer/watch.h"
#include "mutex/bias.h"
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

static GHOST bool is_due, was_served;

static void watch_the_waiter(unsigned me, const struct operation *operation)
{
    const struct lock *lock = check.subject;
    bool starves = operation->kind == OP_STORE && operation->address == &mutexes->starving &&
                   operation->operand;
    if (me == 0 && (lock->fast ? starves : operation->kind == OP_PAUSE))
        is_due = true;
}

static void pass(unsigned me, char kind)
{
    step("arrives");
    bool came_later = me != 0 && is_due;
    if (!call(kind, mutexes, records[me]))
        return;
    require(!came_later || was_served, OVERTAKEN);
    if (me == 0)
        was_served = true;
    critical_section(0);
    mutex_unlock(mutexes);
}

static void run(unsigned me)
{
    for (const char *next = script_of(me); !is_end(next); next++)
        if (*next == 'U')
            mutex_unlock(mutexes);
        else
            pass(me, (char)(*next == '?' ? any_of(EVERY_CALL "E") : *next));
}

static void set_up_with_a_bias(void)
{
    set_up_process();
    seek_bias(mutexes, records[1]);
}

static const struct scenario scenarios[] = {
    // clang-format off
    {PLAIN | ORDERED, {"overtaking/*/waiter", "no kind of call passes a waiter",
     "L|U?", {UP_TO(2)}, .observe = watch_the_waiter, .options = USED | HELD}},
    {PLAIN | FIRST_ROW, {"overtaking/*/outgrown", "the same from a newer queue",
     "L|U?", {UP_TO(2)}, .observe = watch_the_waiter, .options = USED | HELD | LATECOMER}},
    {FAST | FIRST_ROW, {"overtaking/*/starving", "no kind of call passes a starving waiter",
     "L|U??", {UP_TO(2)}, .observe = watch_the_waiter, .options = USED | HELD}},
    {FAST | FIRST_ROW, {"overtaking/*/biased", "the same for a thread with a bias",
     "L|U??", {UP_TO(2)}, set_up_with_a_bias, .observe = watch_the_waiter, .options = USED | HELD}},
    // clang-format on
};

void add_overtaking_checks(void)
{
    add_scenarios(scenarios, COUNT(scenarios), run);
}
