// Condition variables, as producers and consumers of tokens use them. A script says:
//
//   W  wait for a token, and take it       S  add a token, and signal
//   O  the same on the other variable      P  the same on the other variable
//   D  wait once with a deadline, and pass on any signal, as a cancelled waiter does
//   B  add a token for every other thread, and broadcast
//   E  wait once with a deadline           F  once all wait: signal, broadcast, destroy and free
//   H  wait with a deadline and signal, but halt at any step until the other threads have finished
//
// The mutex is the simplest there is, to keep the search small.
#include "base/read_modify_write.h"

#include "base/wait.h"
#include "mutex/condition.h"
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

// The parent left the variable locked, with a waiter. SLEEPING is for the lock of the list: a
// condition waiter always sleeps.
enum { FORKED = HASTY << 1 };

static struct condition *variables[2];
static struct condition_waiter waiters[MAX_THREADS];
static reg32 locked[2];
static unsigned tokens[2];
static reg32 arrivals, finished;
static GHOST bool may_halt, freed;

static void set_up(void)
{
    set_up_process();
    conditions_start();
    for (unsigned which = 0; which < COUNT(variables); which++) {
        variables[which] = map_memory(sizeof(struct condition));
        condition_retire(variables[which]); // so that the process has its number
    }
    if (check.options & FORKED)
        *variables[0] =
            (struct condition){{&waiters[MAX_THREADS - 1]}, {UINT32_MAX}, .owner = UINT32_MAX};
}

static void observe(unsigned me, const struct operation *operation)
{
    if ((uintptr_t)operation->address - (uintptr_t)variables[0] < sizeof(struct condition))
        require(!freed, "an access to a variable that has been freed");
    if (me == 0 && may_halt && choose(2)) {
        may_halt = false;
        mark("halts");
        while (load_acquire(&finished) < check.threads - 1)
            relax_processor();
    }
}

static void lock(unsigned which)
{
    while (exchange(&locked[which], true))
        relax_processor();
}

static void unlock(unsigned which)
{
    store_release(&locked[which], false);
}

// Unlocks.
static void await(unsigned me, unsigned which, const struct deadline *deadline, bool abandons)
{
    struct condition_waiter *waiter = &waiters[me];
    condition_join(waiter, variables[which], NULL, records[me]);
    unlock(which);
    condition_sleep(waiter, deadline);
    if (abandons)
        condition_abandon(waiter);
    else
        require(condition_leave(waiter) || deadline, "an endless wait ended without a signal");
    *waiter = (struct condition_waiter){0}; // as its stack is used again: any later access races
}

static void consume(unsigned me, unsigned which)
{
    for (lock(which); tokens[which] == 0; lock(which))
        await(me, which, NULL, false);
    tokens[which]--;
    unlock(which);
}

static void produce(unsigned which, unsigned count, void (*tell)(struct condition *, uint32_t))
{
    lock(which);
    tokens[which] += count;
    unlock(which);
    tell(variables[which], 0);
}

static void free_once_all_wait(void)
{
    while (load_relaxed(&arrivals) < check.threads - 1)
        relax_processor();
    lock(0);
    unlock(0);
    condition_signal(variables[0], 0);
    condition_broadcast(variables[0], 0);
    condition_retire(variables[0]);
    *variables[0] = (struct condition){.owner = 0}; // any later plain access races with this
    freed = true;
}

static void run(unsigned me)
{
    for (const char *next = script_of(me); !is_end(next); next++) {
        if (*next == 'W' || *next == 'O') {
            consume(me, *next == 'O');
        } else if (*next == 'S' || *next == 'P') {
            produce(*next == 'P', 1, condition_signal);
        } else if (*next == 'B') {
            produce(0, check.threads - 1, condition_broadcast);
        } else if (*next == 'H') {
            may_halt = true;
            lock(0);
            await(me, 0, &soon, false);
            condition_signal(variables[0], 0);
            may_halt = false;
        } else if (*next == 'F') {
            free_once_all_wait();
        } else {
            lock(0);
            fetch_add(&arrivals, 1);
            await(me, 0, &soon, *next == 'D');
        }
    }
    if (*script_of(0) == 'H' && me != 0)
        fetch_add(&finished, 1);
}

static const struct check checks[] = {
    // clang-format off
    {"condition/two", "no lost signal; no access to a waiter that has left",
     "WP|SO", {ALL, ALL, ALL}, .options = SLEEPING},
    {"condition/deadline", "the same when a deadline meets a signal",
     "DW|S", {ALL, ALL, ALL}, .options = SLEEPING},
    {"condition/signals", "two signals wake two waiters", "W|W|SS", {ALL, ALL, ALL}},
    {"condition/broadcast", "a broadcast wakes all", "W|W|B", {ALL, ALL, ALL}},
    {"condition/passed-on", "a waiter that gives up uses up no signal", "D|W|S", {ALL, ALL, ALL}},
    {"condition/freed", "no access to a variable that is freed after a broadcast",
     "D|E|F", {ALL, UP_TO(2), UP_TO(3)}},
    {"condition/halted", "a thread that halts at any step holds up no other variable",
     "H|O|P", {ALL, UP_TO(2), UP_TO(2)}},
    {"condition/forked", "a child does not wait for its parent's threads",
     "W|S", {ALL, ALL, ALL}, .options = FORKED},
    // clang-format on
};

void add_condition_checks(void)
{
    add_checks(checks, COUNT(checks),
               (struct check){.setup = set_up, .run = run, .observe = observe});
}
