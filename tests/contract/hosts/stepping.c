// Whom a thread may hold up, at each instruction at which it can be stopped.
#include "tests/contract/support/stepping.h"
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

enum { VARIABLES = 1024 };

static const struct timespec long_ago = {-1, 0};

// So many that they would meet the stranger's variable in any table behind them.
static void use_many_variables(void)
{
    static pthread_cond_t conditions[2 * VARIABLES];
    static unsigned calls;
    pthread_cond_t *half = conditions + calls++ % 2 * VARIABLES;
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    OK(lock(&mutex));
    for (int i = 0; i < VARIABLES; i++)
        CHECK_EQUAL(pthread_cond_timedwait(&half[i], &mutex, &long_ago), ETIMEDOUT);
    OK(unlock(&mutex));
}

static int time_out_and_wake_another(void *argument)
{
    struct monitor *monitor = argument;
    OK(lock(&monitor->mutex));
    CHECK_EQUAL(pthread_cond_timedwait(&monitor->condition, &monitor->mutex, &long_ago), ETIMEDOUT);
    OK(unlock(&monitor->mutex));
    OK(give_token(monitor));
    return pthread_cond_broadcast(&monitor->condition);
}

BEHAVIOUR(stepping, stranger_in_a_condition_call_holds_up_no_other_variable)
{
    struct monitor theirs = MONITOR_INITIALIZER;
    struct task *waiter = spawn_waiter(&theirs);
    step_through(time_out_and_wake_another, &theirs, use_many_variables, NULL);
    OK(join(waiter));
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static bool holding;

static void let_go(void)
{
    if (holding)
        OK(unlock(&mutex));
    holding = false;
}

// A new thread takes its index, queues, sleeps, is let in and leaves.
static void step_through_a_wait(void (*while_stopped)(void))
{
    use_often(&mutex);
    OK(lock(&mutex));
    holding = true;
    step_through(pass, &mutex, while_stopped, let_go);
}

static void make_a_new_thread_wait(void)
{
    pthread_mutex_t other = PTHREAD_MUTEX_INITIALIZER;
    OK(lock(&other));
    struct task *waiter = spawn_blocked(pass, &other);
    OK(unlock(&other));
    OK(join(waiter));
}

BEHAVIOUR(stepping, stranger_in_a_lock_call_holds_up_no_other_mutex)
{
    step_through_a_wait(make_a_new_thread_wait);
}

static void take_it_again(void)
{
    if (holding && stopped_waiters_are_passed()) {
        OK(unlock(&mutex));
        OK(lock(&mutex));
    } else {
        int error = try_to_pass(&mutex);
        CHECK(error == EBUSY || (error == 0 && !holding));
    }
}

BEHAVIOUR(stepping, waiter_holds_up_no_try_and_under_a_fast_lock_no_lock)
{
    step_through_a_wait(take_it_again);
}

static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;

static int read_and_fail_to_write(void *unused)
{
    (void)unused;
    OK(read_once(&rwlock));
    CHECK_EQUAL(write_in_a_moment(&rwlock), ETIMEDOUT);
    return read_once(&rwlock);
}

static void read_beside_it(void)
{
    OK(try_to_read(&rwlock));
    OK(read_once(&rwlock));
    CHECK_EQUAL(trywrlock(&rwlock), EBUSY);
}

BEHAVIOUR(stepping, reader_or_waiting_writer_holds_up_no_reader)
{
    OK(read_often(&rwlock));
    OK(rdlock(&rwlock));
    step_through(read_and_fail_to_write, NULL, read_beside_it, NULL);
    OK(rwunlock(&rwlock));
    OK(try_to_write(&rwlock));
}
