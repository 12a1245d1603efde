// Condition variables, as producers and consumers of tokens use them. A script says:
//
//   W  wait for a token, and take it       S  add a token, and signal
//   O  the same on the other variable      P  the same on the other variable
//   D  wait once with a deadline, and pass on any signal, as a cancelled waiter does
//   B  add a token for every other thread, and broadcast
//
// The two variables share a list. The mutex is the simplest there is, to keep the search small.
#include "base/read_modify_write.h"

#include "base/wait.h"
#include "mutex/condition.h"
#include "tests/explorer/catalogue.h"

enum { SLEEPING = 1 }; // for the lock of the list; a condition waiter always sleeps

static const char *variables[2];
static struct condition_waiter waiters[MAX_THREADS];
static reg32 locked;
static unsigned tokens[2];

static void set_up(void)
{
    wait_settings = (struct wait_settings){check.options & SLEEPING ? WAIT_PARK : WAIT_YIELD, true};
    conditions_start();
    variables[0] = map_memory(1);
    variables[1] = variables[0] + 1;
    while (hash_address(variables[1], CONDITION_BUCKET_BITS) !=
           hash_address(variables[0], CONDITION_BUCKET_BITS))
        variables[1]++;
}

static void lock(void)
{
    while (exchange(&locked, true))
        relax_processor();
}

static void unlock(void)
{
    store_release(&locked, false);
}

// Unlocks, and returns whether the waiter took a signal.
static bool await(struct condition_waiter *waiter, unsigned which, const struct deadline *deadline)
{
    condition_join(waiter, variables[which]);
    unlock();
    condition_sleep(waiter, deadline);
    bool signalled = condition_leave(waiter);
    require(signalled || deadline, "a wait without a deadline ended without a signal");
    *waiter = (struct condition_waiter){0}; // as its stack is used again: any later access races
    return signalled;
}

static void consume(unsigned me, unsigned which)
{
    for (lock(); tokens[which] == 0; lock())
        await(&waiters[me], which, NULL);
    tokens[which]--;
    unlock();
}

static void produce(unsigned which, unsigned count, void (*tell)(const void *))
{
    lock();
    tokens[which] += count;
    unlock();
    tell(variables[which]);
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
        } else {
            lock();
            if (await(&waiters[me], 0, &soon))
                condition_signal(variables[0]);
        }
    }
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
    {"condition/one-list", "variables that share a list keep their signals apart",
     "W|O|PS", {ALL, ALL, ALL}},
    // clang-format on
};

void add_condition_checks(void)
{
    for (unsigned i = 0; i < COUNT(checks); i++) {
        struct check new_check = checks[i];
        new_check.setup = set_up;
        new_check.run = run;
        add_check(new_check, NULL);
    }
}
