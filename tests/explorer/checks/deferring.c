// Signals whose wake is left to the signaller's unlock. A script says:
//
//   W  wait for a token, and take it          L  lock and unlock
//   S  add a token, and signal before the unlock
//   K  add a token, lock and signal, for another thread to unlock
//   U  be that thread
//
// The mutex is unlocked as it ships, but taken in the simplest way, to keep the search small.
#include "base/read_modify_write.h"

#include "mutex/condition.h"
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

static struct condition *variable;
static struct mutex *mutex;
static struct condition_waiter waiters[MAX_THREADS];
static reg32 tokens, handed_over;

static void set_up(void)
{
    set_up_process();
    conditions_start();
    variable = map_memory(sizeof *variable);
    mutex = map_memory(sizeof *mutex);
    condition_retire(variable); // so that the process has its number
}

static void lock(uint32_t thread_id)
{
    while (!compare_and_swap(&mutex->held, &(uint32_t){0}, thread_id))
        relax_processor();
}

static void consume(struct condition_waiter *waiter, uint32_t thread_id)
{
    for (lock(thread_id); load_relaxed(&tokens) == 0; lock(thread_id)) {
        condition_join(waiter, variable, mutex, records[thread_id - 1]);
        mutex_unlock(mutex);
        condition_sleep(waiter, NULL);
        condition_leave(waiter);
        *waiter = (struct condition_waiter){0}; // as its stack is used again
    }
    fetch_sub(&tokens, 1);
    mutex_unlock(mutex);
}

static void run(unsigned me)
{
    uint32_t thread_id = me + 1;
    for (const char *next = script_of(me); !is_end(next); next++) {
        if (*next == 'W') {
            consume(&waiters[me], thread_id);
        } else if (*next == 'U') {
            while (!load_acquire(&handed_over))
                relax_processor();
            mutex_unlock_for_another(mutex);
        } else {
            lock(thread_id);
            if (*next != 'L')
                fetch_add(&tokens, 1);
            if (*next == 'K')
                store_release(&handed_over, true);
            if (*next != 'L')
                condition_signal(variable, thread_id);
            if (*next != 'K')
                mutex_unlock(mutex);
        }
    }
}

static const struct check checks[] = {
    // clang-format off
    {"deferring/two", "a wake that is left to the unlock is not lost", "WW|SS", {ALL, ALL, ALL}},
    {"deferring/early", "the same when an earlier unlock takes it", "W|S|L", {ALL, ALL, ALL}},
    {"deferring/for-another", "the same when another thread unlocks", "W|K|U", {ALL, ALL, ALL}},
    // clang-format on
};

void add_deferring_checks(void)
{
    add_checks(checks, COUNT(checks), (struct check){.setup = set_up, .run = run});
}
