// What a waiter may count on, whatever sort of lock it waits for.
#include "tests/contract/support/exclusive.h"
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

#include <sys/syscall.h>

// Each hold outlasts the waiter's patience, and leaves it a processor.
enum { HOLD_US = 2000, HOLD_LIMIT = 50 };

static atomic_bool has_entered;

static int enter_and_say_so(void *lock)
{
    // So that it loses every race: on waking it does not take the processor from the holder.
    OK(sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0}));
    OK(enter(lock));
    has_entered = true;
    return leave(lock);
}

static int come_back_timed(void *lock)
{
    OK(leave(lock));
    return enter_within_ages(lock);
}

static int come_back_by(action *way, void *lock)
{
    OK(leave(lock));
    while (way(lock) != 0)
        nap();
    return 0;
}

static int come_back_by_tries(void *lock)
{
    return come_back_by(try_to_enter, lock);
}

static int come_back_overdue(void *lock)
{
    return come_back_by(enter_by_long_ago, lock);
}

static int come_back_from_a_wait(void *mutex)
{
    static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    return pthread_cond_timedwait(&condition, mutex, &(struct timespec){-1, 0}) - ETIMEDOUT;
}

static void overtake_in_every_way(struct exclusive *lock)
{
    action *ways[] = {come_back_timed, come_back_by_tries, come_back_overdue,
                      come_back_from_a_wait};
    for (size_t i = 0; i < COUNT_OF(ways) - (lock->sort >= C11_MUTEX); i++) {
        has_entered = false;
        OK(enter(lock));
        struct task *waiter = spawn_blocked(enter_and_say_so, lock);
        for (int holds = 0; !has_entered; holds++) {
            CHECK(holds < HOLD_LIMIT);
            usleep(HOLD_US);
            OK(ways[i](lock));
        }
        OK(leave(lock));
        OK(join(waiter));
    }
}

BEHAVIOUR(waiter, is_not_starved_by_any_way_in)
{
    keep_to_one_core();
    for_each_sort(overtake_in_every_way);
}

static void try_without_waiting(void *lock)
{
    OK(leave(lock));
    long before = times_slept();
    OK(try_to_enter(lock));
    CHECK(times_slept() - before <= 2); // pages may have had to be read
}

static void fork_before_a_starving_waiter(struct exclusive *lock)
{
    if (lock->sort == RECURSIVE_MUTEX)
        return; // the child cannot unlock it
    OK(enter(lock));
    struct task *waiter = spawn_blocked(enter_and_leave, lock);
    usleep(HOLD_US);
    in_child(try_without_waiting, lock);
    OK(leave(lock));
    OK(join(waiter));
}

BEHAVIOUR(waiter, holds_up_no_try_in_the_child_of_a_fork)
{
    for_each_sort(fork_before_a_starving_waiter);
}

static int contend(void *argument)
{
    struct exclusive *lock = argument;
    for (int i = 0; i < 200; i++) {
        if (try_to_enter(lock) != 0)
            OK(i % 2 ? enter(lock) : enter_within_ages(lock));
        if (i % 32 == 0)
            nap();
        OK(leave(lock));
        if (lock->sort >= DEFAULT_RWLOCK)
            OK(read_once(lock));
    }
    return 0;
}

static void contend_where_a_yield_kills(struct exclusive *lock)
{
    die_on_system_call(SYS_sched_yield);
    in_threads(4, contend, lock);
}

// A yield would cost a SCHED_DEADLINE thread the rest of its period. To be one takes privileges.
BEHAVIOUR(waiter, never_yields_by_default)
{
    for_each_sort(contend_where_a_yield_kills);
}
