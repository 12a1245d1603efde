// A collector, which is thread 0. It takes the mutex, and while it holds it the others may be
// stopped, after any of their steps. They go on only once it has unlocked and done its script:
//
//   L  lock, enter, unlock      T  a trylock, which must return
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

#include "explorer/watch.h"

static reg32 world_resumes;
static GHOST bool collecting;
static GHOST bool stoppable[MAX_THREADS];

static void perhaps_stop(unsigned me, const struct operation *operation)
{
    if (operation->kind <= OP_PLAIN_WRITE || // which no other thread can notice
        !stoppable[me] || !can_be_signalled_after(operation))
        return;
    stoppable[me] = false;
    if (choose(2)) {
        step("is preempted");
        if (collecting) {
            mark("is stopped");
            while (!load_acquire(&world_resumes))
                futex_sleep(&world_resumes, false, ANY_SLEEPER, NULL);
        }
        return;
    }
    stoppable[me] = true;
}

static void pass(unsigned me, char letter, bool collects)
{
    if (!call(letter, mutexes, records[me]))
        return;
    if (collects)
        collecting = true;
    critical_section(0);
    if (collects)
        collecting = false;
    mutex_unlock(mutexes);
}

static void run(unsigned me)
{
    stoppable[me] = me != 0;
    if (me == 0)
        pass(me, 'L', true);
    for (const char *next = script_of(me); !is_end(next); next++)
        pass(me, *next, false);
    stoppable[me] = false;
    if (me == 0) {
        store_release(&world_resumes, true);
        futex_wake(&world_resumes, ANY_SLEEPER);
    }
}

static const struct scenario scenarios[] = {
    // clang-format off
    {FAST, {"stopped/*/one", "the collector gets past a thread that is stopped anywhere",
     "L|L", {UP_TO(2)}, .observe = perhaps_stop, .options = USED | WATCHFUL}},
    {FAST | FIRST_ROW, {"stopped/*/weak", "the same with sleepers, and stale reads",
     "L|L", {UP_TO(2), NOT_RUN, UP_TO(1)}, .observe = perhaps_stop,
     .options = USED | WATCHFUL | SLEEPING}},
    {FAST | FIRST_ROW, {"stopped/*/two", "the same with two",
     "L|L|L", {UP_TO(1)}, .observe = perhaps_stop, .options = USED | WATCHFUL}},
    {FAST | FIRST_ROW, {"stopped/*/biased", "the same as the collector's bias is revoked",
     "L|L", {UP_TO(2)}, .observe = perhaps_stop, .options = USED | WATCHFUL | BIASED}},
    {FAST | FIRST_ROW, {"stopped/*/tied", "the same after a tie",
     "L|L", {UP_TO(2)}, .observe = perhaps_stop, .options = USED | WATCHFUL | TIED}},
    {FAST | FIRST_ROW, {"stopped/*/no-stall-check", "a hang, if nobody checks for a stopped head",
     "L|L", {UP_TO(1)}, .observe = perhaps_stop, .finds = "livelock", .options = USED}},
    {PLAIN | FIRST_ROW, {"stopped/*/trylock", "under a plain lock, a trylock still returns",
     "T|L", {ALL, NOT_RUN, UP_TO(1)}, .observe = perhaps_stop, .options = USED | HASTY}},
    {PLAIN | FIRST_ROW, {"stopped/*/place-kept", "a plain lock waits for a stopped waiter",
     "L|L", {UP_TO(1)}, .observe = perhaps_stop, .finds = "livelock", .options = USED}},
    // clang-format on
};

void add_stopping_checks(void)
{
    add_scenarios(scenarios, COUNT(scenarios), run);
}
