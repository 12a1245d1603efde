// The whole mutex, under the `struct lock` that is the check's subject. A script says:
//
//   L  lock, enter, unlock           M  the same on a second mutex
//   T  the same by trylock           N  lock the first, and the second inside it
//   B  the same, if it can at once   F  as L; the last thread to do so frees the mutex
//   D  the same with a deadline      H  as L, but hold it until another thread reaches S
//   G  tag the mutex                 X  exit, and go on as a new thread
//   +  start again                   A  access the mutex, as a faulty unlock might
//   I  as L, by the inline ways      Z  suspend its biases, as a thread that steps aside does
#include "explorer/watch.h"
#include "mutex/bias.h"
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

#include <pthread.h>
#include <string.h>

#define LATE_ACCESS "an access to a mutex that has been freed"

static reg32 go_ahead;
static GHOST bool freed;
static GHOST uint8_t users_done, failures;

static void watch_freed(unsigned me, const struct operation *operation)
{
    (void)me;
    if ((uintptr_t)operation->address - (uintptr_t)mutexes < sizeof *mutexes)
        require(!freed, LATE_ACCESS);
}

// A turn matters only in that it differs from those that thread 1 has read. So that a search in
// which thread 0 locks for ever can end, the others are taken back.
static GHOST uint8_t turns_that_matter;

static void watch_turns(unsigned me, const struct operation *operation)
{
    if (me == 1 && operation->address == &mutexes->turn)
        turns_that_matter = 2;
}

static void keep_the_turn_bounded(void)
{
    if (turns_that_matter) {
        turns_that_matter--;
        return;
    }
    uint32_t turn = load_relaxed(&mutexes->turn);
    store_relaxed(&mutexes->turn, turn - 1);
    if (turns_that_matter)
        store_relaxed(&mutexes->turn, turn);
}

static bool acquire(unsigned me, unsigned room, char letter)
{
    if (check.observe == watch_doorways)
        arrive(me);
    bool acquired = call(letter, &mutexes[room], records[me]);
    if (check.observe == watch_doorways)
        be_served(me);
    return acquired;
}

static void attempt(unsigned me, char letter)
{
    unsigned room = letter == 'M';
    bool acquired = acquire(me, room, letter);
    if (!acquired) {
        require(++failures < check.threads, "every attempt failed on a free mutex");
        return;
    }
    if (check.options & NO_STREAK)
        store_relaxed(&mutexes[room].streak, 0);
    if (check.observe == watch_turns && records[me]->thread_id == 1 &&
        !load_relaxed(&mutexes->bias))
        keep_the_turn_bounded();
    if (letter == 'N')
        attempt(me, 'M');
    while (letter == 'H' && !load_acquire(&go_ahead))
        futex_sleep(&go_ahead, false, ANY_SLEEPER, NULL);
    critical_section(room);
    bool frees = letter == 'F' && ++users_done == check.threads;
    mutex_unlock(&mutexes[room]);
    if (frees) {
        memset(mutexes, 0, sizeof *mutexes); // as a write, this also lets other accesses come late
        freed = true;
    }
}

static void start_afresh(unsigned me)
{
    cached_thread = records[me];
    thread_destructor(NULL);
    records[me] = this_thread();
}

static void tag(uint16_t mine)
{
    static GHOST uint16_t winner;
    if (tag_once(mutexes, mine)) {
        require(!winner, "a mutex was tagged twice");
        winner = mine;
    }
    uint16_t found = tag_of(mutexes);
    require(found == winner, "a tag was lost");
}

static void run(unsigned me)
{
    for (const char *next = script_of(me); !is_end(next);) {
        if (*next == 'X') {
            start_afresh(me);
        } else if (*next == 'A') {
            load_relaxed(&mutexes->bias);
        } else if (*next == 'Z') {
            suspend_biases(records[me]);
        } else if (*next == 'G') {
            tag(me + 1);
        } else if (*next == 'S') {
            store_release(&go_ahead, true);
            futex_wake(&go_ahead, ANY_SLEEPER);
        } else {
            attempt(me, *next);
        }
        if (*++next == '+')
            next = script_of(me);
    }
}

static const struct scenario scenarios[] = {
    // clang-format off
    {PLAIN, {"mutex/*/two", "safe, for plain locks",
     "LL|LL", {ALL, ALL, ALL}, .options = USED}},
    {FAST, {"mutex/*/once", "safe, for `fast-` locks",
     "L|L", {UP_TO(2), UP_TO(1), UP_TO(1)}, .options = USED}},
    {PLAIN | FAST, {"mutex/*/three", "safe with sleepers, trylock and a deadline",
     "L|T|D", {UP_TO(1)}, .options = SLEEPING}},
    {PLAIN, {"mutex/*/try-returns", "a trylock returns while the holder waits for it",
     "H|L|TS", {UP_TO(1)}, .options = SLEEPING | USED}},
    {PLAIN, {"mutex/*/tries", "one of two trylocks succeeds", "T|T", {ALL}, .options = USED}},
    {PLAIN | ORDERED, {"mutex/*/order", "first come, first served",
     "LL|L|L", {UP_TO(1)}, .observe = watch_doorways}},
    {PLAIN, {"mutex/*/outgrown", "safe as the threads outgrow a queue",
     "L|L|L", {UP_TO(1)}, .options = USED | LATECOMER}},

    {FAST | FIRST_ROW, {"mutex/*/once-in-full", "safe, for `fast-` locks",
     "L|L", {ALL, ALL, ALL}, .options = USED}},
    {FAST | FIRST_ROW, {"mutex/*/twice", "the same",
     "LL|LL", {UP_TO(3), UP_TO(1), UP_TO(2)}, .options = USED}},
    {FAST | FIRST_ROW, {"mutex/*/tries", "one of two trylocks succeeds",
     "T|T", {ALL, UP_TO(2), UP_TO(2)}, .options = USED}},
    {FAST | FIRST_ROW, {"mutex/*/try-returns", "a trylock returns while the holder waits for it",
     "H|L|TS", {UP_TO(1)}, .options = SLEEPING | USED}},
    {PLAIN | FAST | FIRST_ROW, {"mutex/*/two-asleep", "safe with sleepers, from the first use",
     "LL|LL", {UP_TO(2), UP_TO(1), UP_TO(2)}, .options = SLEEPING}},
    {PLAIN | FAST | FIRST_ROW, {"mutex/*/freed", "no access after the last unlock",
     "F|F", {UP_TO(2), UP_TO(1), UP_TO(2)}, .observe = watch_freed, .options = SLEEPING | USED}},
    {FAST | FIRST_ROW, {"mutex/*/patience", "newcomers at the Bouncer do not starve a waiter",
     "L+|L", {UP_TO(3)}, .observe = watch_turns, .nobody_starves = true,
     .options = NO_STREAK | USED}},
    {FAST | FIRST_ROW, {"mutex/*/patience-with-bias", "a biased thread does not starve a waiter",
     "L+|L", {UP_TO(3)}, .observe = watch_turns, .nobody_starves = true,
     .options = QUICK_BIAS | USED}},
    {FAST | FIRST_ROW, {"mutex/*/tied", "safe from a Bouncer that a tie left shut",
     "L|LL", {UP_TO(3), UP_TO(1), UP_TO(2)}, .options = TIED | USED}},
    {FAST | FIRST_ROW, {"mutex/*/ties", "safe as ties at the Bouncer are undone",
     "L|L|L", {UP_TO(2), NOT_RUN, UP_TO(1)}, .options = USED}},
    {FAST | FIRST_ROW, {"mutex/*/pruning", "safe as every scan prunes the roster",
     "LL|LL", {UP_TO(2), UP_TO(1), UP_TO(2)}, .options = TIED | USED | PRUNING}},
    {FAST | FIRST_ROW, {"mutex/*/pruning-of-three", "the same",
     "L|L|L", {UP_TO(1), NOT_RUN, UP_TO(1)}, .options = TIED | USED | PRUNING}},
    {FAST | FIRST_ROW, {"mutex/*/left-starving", "safe when a fork has taken a starving waiter",
     "L|L|L", {UP_TO(1)}, .options = STARVING | USED}},

    {FAST | FIRST_ROW, {"mutex/*/two-biased", "safe as a bias is won and revoked",
     "LLL|L", {UP_TO(3), UP_TO(1), UP_TO(2)}, .options = QUICK_BIAS | USED}},
    {FAST | FIRST_ROW, {"mutex/*/revocation", "safe as a bias is revoked",
     "LL|LL", {UP_TO(4), UP_TO(1), UP_TO(3)}, .options = BIASED | USED}},
    {FAST | FIRST_ROW, {"mutex/*/biased", "the same with two revokers",
     "LL|L|L", {UP_TO(1), NOT_RUN, UP_TO(1)}, .options = BIASED | USED}},
    {FAST | FIRST_ROW, {"mutex/*/revoked", "safe after a revocation, as a new bias is won",
     "LLL|L|L", {UP_TO(1), NOT_RUN, UP_TO(1)}, .options = WAS_BIASED | USED}},
    {FAST | FIRST_ROW, {"mutex/*/biased-gives-up", "safe when a thread gives up on a revocation",
     "LL|D|T", {UP_TO(1), NOT_RUN, UP_TO(1)}, .options = BIASED | USED}},
    {FAST | FIRST_ROW, {"mutex/*/bias-inherited", "safe when a biased thread's index passes on",
     "LXL|L", {UP_TO(3), UP_TO(1), UP_TO(2)}, .options = BIASED}},
    {FAST | FIRST_ROW, {"mutex/*/resumption", "safe as a thread suspends and resumes its biases",
     "ZMML|L", {ALL, UP_TO(3), UP_TO(3)}, .options = BIASED | USED}},
    {FAST | FIRST_ROW, {"mutex/*/suspension", "safe as a revoker suspends them",
     "MML|LM", {UP_TO(2), UP_TO(1), UP_TO(1)}, .options = BIASED | USED | RATIONED}},

    {PLAIN | FIRST_ROW, {"mutex/*/outgrown-by-one", "safe as the threads outgrow a queue",
     "LL|L", {ALL, UP_TO(2), UP_TO(2)}, .options = USED | LATECOMER}},
    {PLAIN | FAST | FIRST_ROW, {"mutex/*/outgrown-asleep", "the same with sleepers and a deadline",
     "L|D|L", {UP_TO(1), NOT_RUN, UP_TO(1)}, .options = USED | LATECOMER | SLEEPING}},
    {PLAIN | FIRST_ROW, {"mutex/*/outgrown-order", "first come, first served across both queues",
     "L|L|L", {UP_TO(1)}, .observe = watch_doorways, .options = USED | LATECOMER}},
    {PLAIN | FAST | FIRST_ROW, {"mutex/*/no-memory", "safe with no memory for a queue",
     "LL|L", {UP_TO(3), UP_TO(1), UP_TO(2)}, .options = NO_MEMORY}},
    {PLAIN | FAST | FIRST_ROW, {"mutex/*/memory-returns", "safe as memory goes and returns",
     "III|L", {UP_TO(2), NOT_RUN, UP_TO(1)}, .options = SOME_MEMORY | QUICK_BIAS}},
    {PLAIN | FIRST_ROW, {"mutex/*/sole-right", "safe as a thread with no queue ends the sole right",
     "L|L", {ALL, UP_TO(3), UP_TO(3)}, .options = SOME_MEMORY}},
    {PLAIN | FAST | FIRST_ROW, {"mutex/*/no-membarrier", "safe with sleepers and fences alone",
     "LL|L", {NOT_RUN, UP_TO(1), UP_TO(2)}, .options = SLEEPING | NO_MEMBARRIER | USED}},
    {PLAIN | FAST | FIRST_ROW, {"mutex/*/pool-of-two", "safe as two mutexes trade instances",
     "LML|ML", {UP_TO(2), UP_TO(1), UP_TO(2)}}},
    {PLAIN | FAST | FIRST_ROW, {"mutex/*/pool-of-three", "safe when mutexes are nested",
     "N|LM|ML", {UP_TO(1)}}},
    {PLAIN | FAST | FIRST_ROW,
     {"mutex/*/copied", "safe when one mutex starts as a copy of the other",
     "N|ML", {UP_TO(2), NOT_RUN, UP_TO(2)}, .options = COPIED | USED}},
    {PLAIN | FIRST_ROW,
     {"mutex/*/renewed", "safe in the place of a freed mutex whose instance is still kept",
     "LL|ML", {ALL, UP_TO(2), UP_TO(2)}, .options = RENEWED | USED}},
    {PLAIN | FIRST_ROW, {"mutex/*/late-access", "an access after the unlock, when there is one",
     "FA|F", {ALL}, .observe = watch_freed, .finds = LATE_ACCESS}},
    {PLAIN | FIRST_ROW, {"mutex/*/tagged", "safe as the handle is tagged; one tag wins, and stays",
     "GL|LG", {ALL, UP_TO(2), UP_TO(2)}}},
    {PLAIN | FIRST_ROW, {"mutex/*/exits", "safe as threads exit and indices pass on",
     "LXL|LXL", {UP_TO(1), UP_TO(1)}}},
    {PLAIN | FIRST_ROW, {"mutex/*/one-exits", "the same", "LXL|L", {UP_TO(2), NOT_RUN, UP_TO(1)}}},
    // clang-format on
};

void add_mutex_checks(void)
{
    add_scenarios(scenarios, COUNT(scenarios), run);
}
