// Private condition variables.
#include "tests/contract/support/support.h"

static int wait_a_moment(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    struct timespec deadline = from_now(CLOCK_REALTIME, MOMENT_US);
    return pthread_cond_timedwait(condition, mutex, &deadline);
}

enum { TOKENS = 300 };

static int take_tokens(void *monitor)
{
    for (int i = 0; i < TOKENS; i++)
        OK(take_token(monitor));
    return 0;
}

static int give_token_and_then_signal(void *argument)
{
    struct monitor *monitor = argument;
    OK(lock(&monitor->mutex));
    monitor->tokens++;
    OK(unlock(&monitor->mutex));
    return pthread_cond_signal(&monitor->condition);
}

// Each token is given as its taker is on the way into a wait, and no later signal makes up for it.
static void hand_over_tokens(action *give)
{
    struct monitor monitor = MONITOR_INITIALIZER;
    struct task *taker = spawn(take_tokens, &monitor);
    for (int i = 0; i < TOKENS; i++) {
        for (int spins = 0; monitor.arrivals <= i; spins++)
            if (spins > 10000)
                nap();
        OK(give(&monitor));
    }
    OK(join(taker));
}

BEHAVIOUR(condition, no_wake_up_is_lost_when_signalled_under_the_mutex)
{
    hand_over_tokens(give_token);
}

BEHAVIOUR(condition, no_wake_up_is_lost_when_signalled_outside_the_mutex)
{
    hand_over_tokens(give_token_and_then_signal);
}

BEHAVIOUR(condition, signal_goes_to_a_thread_that_was_already_waiting)
{
    struct monitor monitor = MONITOR_INITIALIZER;
    for (int round = 0; round < 5; round++) {
        struct task *waiter = spawn_waiter(&monitor);
        OK(lock(&monitor.mutex));
        monitor.tokens++;
        OK(pthread_cond_signal(&monitor.condition));
        wait_a_moment(&monitor.condition, &monitor.mutex); // a latecomer must not steal it
        OK(unlock(&monitor.mutex));
        OK(join(waiter));
    }
}

BEHAVIOUR(condition, waiter_goes_on_when_another_thread_unlocks_for_its_signaller)
{
    struct monitor monitor = MONITOR_INITIALIZER;
    struct task *waiter = spawn_waiter(&monitor);
    await_blocked(waiter);
    OK(lock(&monitor.mutex));
    monitor.tokens++;
    OK(pthread_cond_signal(&monitor.condition));
    OK(elsewhere(unlock, &monitor.mutex));
    OK(join(waiter));
}

BEHAVIOUR(condition, broadcast_under_the_mutex_wakes_a_hundred_sleepers)
{
    struct monitor monitor = MONITOR_INITIALIZER;
    struct task *waiters[100];
    for (size_t i = 0; i < COUNT_OF(waiters); i++)
        waiters[i] = spawn_waiter(&monitor);
    await_blocked(waiters[COUNT_OF(waiters) - 1]);
    OK(lock(&monitor.mutex));
    monitor.tokens = COUNT_OF(waiters);
    OK(pthread_cond_broadcast(&monitor.condition));
    OK(unlock(&monitor.mutex));
    for (size_t i = 0; i < COUNT_OF(waiters); i++)
        OK(join(waiters[i]));
}

BEHAVIOUR(condition, signal_to_nobody_is_not_remembered)
{
    struct monitor monitor = MONITOR_INITIALIZER;
    OK(pthread_cond_signal(&monitor.condition));
    OK(pthread_cond_broadcast(&monitor.condition));
    OK(lock(&monitor.mutex));
    CHECK_EQUAL(wait_a_moment(&monitor.condition, &monitor.mutex), ETIMEDOUT);
}

BEHAVIOUR(condition, signals_to_other_variables_wake_nobody)
{
    static pthread_cond_t others[8192];
    struct monitor monitor = MONITOR_INITIALIZER;
    struct task *waiter = spawn_waiter(&monitor);
    OK(lock(&monitor.mutex));
    monitor.tokens++;
    OK(unlock(&monitor.mutex));
    for (size_t i = 0; i < COUNT_OF(others); i++)
        OK(pthread_cond_broadcast(&others[i]));
    await_blocked(waiter);
    OK(pthread_cond_signal(&monitor.condition));
    OK(join(waiter));
}

static void check_time_out(int error, clockid_t clock, struct timespec deadline, void *mutex)
{
    CHECK_EQUAL(error, ETIMEDOUT);
    CHECK(has_passed(clock, deadline));
    CHECK_EQUAL(elsewhere(trylock, mutex), EBUSY);
}

BEHAVIOUR(condition, waits_time_out_on_either_clock_and_retake_the_mutex)
{
    const clockid_t clocks[] = {CLOCK_REALTIME, CLOCK_MONOTONIC};
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    OK(lock(&mutex));
    for (int i = 0; i < 2; i++) {
        clockid_t own = clocks[i];
        clockid_t other = clocks[!i];
        pthread_cond_t condition;
        init_condition_with(&condition, pthread_condattr_setclock, own);
        struct timespec time = from_now(own, MOMENT_US);
        check_time_out(pthread_cond_timedwait(&condition, &mutex, &time), own, time, &mutex);
        time = from_now(other, MOMENT_US);
        check_time_out(pthread_cond_clockwait(&condition, &mutex, other, &time), other, time,
                       &mutex);
        time = (struct timespec){-1, 0};
        check_time_out(pthread_cond_timedwait(&condition, &mutex, &time), own, time, &mutex);
    }
}

BEHAVIOUR(condition, bad_deadline_is_invalid_before_the_mutex_is_released)
{
    pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    OK(lock(&mutex));
    struct task *rival = spawn_blocked(lock, &mutex); // would never give it back
    CHECK_EQUAL(pthread_cond_timedwait(&condition, &mutex, &(struct timespec){-1, -1}), EINVAL);
    CHECK_EQUAL(pthread_cond_timedwait(&condition, &mutex, &(struct timespec){0, 1000000000}),
                EINVAL);
    CHECK_EQUAL(pthread_cond_clockwait(&condition, &mutex, CLOCK_BOOTTIME, &(struct timespec){0}),
                EINVAL);
    CHECK(!rival->done);
    OK(unlock(&mutex));
    OK(join(rival));
}

static void waits_anyway(pthread_mutex_t *mutex)
{
    pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    CHECK_EQUAL(wait_a_moment(&condition, mutex), ETIMEDOUT);
    CHECK_EQUAL(trylock(mutex), EBUSY);
    OK(unlock(mutex));
}

BEHAVIOUR(condition, wait_without_an_unchecked_mutex_waits_and_takes_it)
{
    for_each_mutex(UNCHECKED, waits_anyway);
}

static int fail_to_wait(void *mutex)
{
    pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    CHECK_EQUAL(pthread_cond_wait(&condition, mutex), EPERM);
    CHECK_EQUAL(wait_a_moment(&condition, mutex), EPERM);
    return pthread_cond_destroy(&condition);
}

static void refuses_to_wait(pthread_mutex_t *mutex)
{
    OK(fail_to_wait(mutex));
    OK(lock(mutex));
    OK(elsewhere(fail_to_wait, mutex));
    OK(unlock(mutex));
}

BEHAVIOUR(condition, wait_without_a_checked_mutex_is_not_permitted)
{
    for_each_mutex(CHECKED, refuses_to_wait);
}

static int take_token_two_levels_deep(void *argument)
{
    struct monitor *monitor = argument;
    OK(lock(&monitor->mutex));
    OK(take_token(monitor));
    OK(unlock(&monitor->mutex));
    return unlock(&monitor->mutex);
}

BEHAVIOUR(condition, wait_gives_up_one_level_of_a_recursive_mutex)
{
    struct monitor monitor = {.mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};
    struct task *waiter = spawn_waiter(&monitor);
    OK(give_token(&monitor));
    OK(join(waiter));

    waiter = spawn(take_token_two_levels_deep, &monitor);
    await_count(&monitor.arrivals, 2);
    await_blocked(waiter);
    CHECK_EQUAL(trylock(&monitor.mutex), EBUSY);
    monitor.tokens++;
    OK(pthread_cond_signal(&monitor.condition));
    CHECK_EQUAL(join(waiter), EPERM);
}

BEHAVIOUR(condition, variable_may_be_unmapped_right_after_a_broadcast)
{
    for (int round = 0; round < 5; round++) {
        // The variable alone lies on the second page.
        size_t page = getpagesize();
        char *pages = map_pages(2 * page, MAP_PRIVATE);
        struct monitor *monitor = (void *)(pages + page - offsetof(struct monitor, condition));
        struct task *waiters[3];
        for (size_t i = 0; i < COUNT_OF(waiters); i++)
            waiters[i] = spawn_waiter(monitor);
        OK(lock(&monitor->mutex));
        monitor->tokens = COUNT_OF(waiters);
        OK(pthread_cond_broadcast(&monitor->condition));
        OK(pthread_cond_destroy(&monitor->condition));
        OK(mprotect(&monitor->condition, page, PROT_NONE));
        OK(unlock(&monitor->mutex));
        for (size_t i = 0; i < COUNT_OF(waiters); i++)
            OK(join(waiters[i]));
    }
}
