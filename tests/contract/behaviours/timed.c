// Timed locks and trylock.
#include "tests/contract/support/support.h"

#include <limits.h>

static const clockid_t clocks[] = {CLOCK_REALTIME, CLOCK_MONOTONIC};

static const struct {
    struct timespec time;
    int error;
} odd_deadlines[] = {
    {{0, 0}, ETIMEDOUT},        {{-1, 0}, ETIMEDOUT}, {{-1, -1}, ETIMEDOUT},
    {{LONG_MIN, 0}, ETIMEDOUT}, {{0, -1}, EINVAL},    {{LONG_MAX, 1000000000}, EINVAL},
};

static void deadline_is_ignored(pthread_mutex_t *mutex)
{
    for (size_t i = 0; i < COUNT_OF(odd_deadlines); i++) {
        OK(pthread_mutex_timedlock(mutex, &odd_deadlines[i].time));
        OK(unlock(mutex));
    }
    struct timespec *unreadable = map_pages(sizeof *unreadable, MAP_PRIVATE);
    OK(mprotect(unreadable, sizeof *unreadable, PROT_NONE));
    OK(pthread_mutex_clocklock(mutex, CLOCK_MONOTONIC, unreadable));
    OK(unlock(mutex));
}

BEHAVIOUR(timed, deadline_is_not_read_if_the_mutex_is_free)
{
    for_each_mutex(ANY_TYPE, deadline_is_ignored);
}

static int try_odd_deadlines(void *mutex)
{
    for (size_t i = 0; i < COUNT_OF(odd_deadlines); i++) {
        const struct timespec *time = &odd_deadlines[i].time;
        CHECK_EQUAL(pthread_mutex_timedlock(mutex, time), odd_deadlines[i].error);
        CHECK_EQUAL(pthread_mutex_clocklock(mutex, CLOCK_MONOTONIC, time), odd_deadlines[i].error);
    }
    return 0;
}

static void deadline_is_checked(pthread_mutex_t *mutex)
{
    OK(lock(mutex));
    OK(elsewhere(try_odd_deadlines, mutex));
    OK(unlock(mutex));
}

BEHAVIOUR(timed, negative_seconds_time_out_and_then_bad_nanoseconds_are_invalid)
{
    for_each_mutex(ANY_TYPE, deadline_is_checked);
}

static void other_clocks_are_refused(pthread_mutex_t *mutex)
{
    const clockid_t others[] = {CLOCK_PROCESS_CPUTIME_ID, CLOCK_MONOTONIC_RAW, CLOCK_BOOTTIME, -1};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        CHECK_EQUAL(pthread_mutex_clocklock(mutex, others[i], &(struct timespec){0}), EINVAL);
}

BEHAVIOUR(timed, other_clocks_are_refused_even_if_the_mutex_is_free)
{
    for_each_mutex(ANY_TYPE, other_clocks_are_refused);
}

BEHAVIOUR(timed, lock_never_times_out_early_on_either_clock)
{
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    OK(lock(&mutex));
    for (size_t i = 0; i < COUNT_OF(clocks); i++) {
        for (long wait_us = 1; wait_us < 5000; wait_us *= 4) {
            struct timespec deadline = from_now(clocks[i], wait_us);
            CHECK_EQUAL(pthread_mutex_clocklock(&mutex, clocks[i], &deadline), ETIMEDOUT);
            CHECK(has_passed(clocks[i], deadline));
        }
    }
}

static int pass_by_the_end_of_time(void *mutex)
{
    OK(pthread_mutex_clocklock(mutex, CLOCK_MONOTONIC, &(struct timespec){LONG_MAX, 999999999}));
    return unlock(mutex);
}

BEHAVIOUR(timed, lock_succeeds_when_the_holder_leaves)
{
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    OK(lock(&mutex));
    struct task *first = spawn_blocked(pass_within_ages, &mutex);
    struct task *second = spawn_blocked(pass_by_the_end_of_time, &mutex);
    OK(unlock(&mutex));
    OK(join(first));
    OK(join(second));
}

// glibc declares the pointer to be non-null, and yet treats null so.
static const struct timespec *volatile no_deadline;

static int pass_with_no_deadline(void *mutex)
{
    OK(pthread_mutex_timedlock(mutex, no_deadline));
    return unlock(mutex);
}

static int pass_with_a_clock_and_no_deadline(void *mutex)
{
    OK(pthread_mutex_clocklock(mutex, CLOCK_MONOTONIC, no_deadline));
    return unlock(mutex);
}

static void waits_with_no_deadline(pthread_mutex_t *mutex)
{
    OK(pass_with_no_deadline(mutex));
    OK(lock(mutex));
    struct task *first = spawn_blocked(pass_with_no_deadline, mutex);
    struct task *second = spawn_blocked(pass_with_a_clock_and_no_deadline, mutex);
    OK(unlock(mutex));
    OK(join(first));
    OK(join(second));
}

BEHAVIOUR(timed, null_deadline_waits_for_ever)
{
    for_each_mutex(ANY_TYPE, waits_with_no_deadline);
}

BEHAVIOUR(timed, giving_up_leaves_the_other_waiters_their_turn)
{
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    struct task *waiters[4];
    OK(lock(&mutex));
    for (size_t i = 0; i < COUNT_OF(waiters); i++) {
        struct task *quitter = spawn(pass_within_a_moment, &mutex);
        waiters[i] = spawn_blocked(pass, &mutex);
        CHECK_EQUAL(join(quitter), ETIMEDOUT);
        CHECK_EQUAL(elsewhere(trylock, &mutex), EBUSY);
    }
    OK(unlock(&mutex));
    for (size_t i = 0; i < COUNT_OF(waiters); i++)
        OK(join(waiters[i]));
}

enum { RACES = 2000 };

static struct race {
    pthread_mutex_t mutex;
    atomic_int winners;
    atomic_bool was_held_up; // a try gives up on a rival that is not running
} races[RACES];

// Nobody unlocks, so a loser that waited for the winner would never finish.
static int race_to_take(void *take_at_once)
{
    for (struct race *race = races; race < races + RACES; race++) {
        struct timespec too_long = from_now(CLOCK_MONOTONIC, 10L * MOMENT_US);
        if (((action *)take_at_once)(&race->mutex) == 0)
            race->winners++;
        else if (has_passed(CLOCK_MONOTONIC, too_long))
            race->was_held_up = true;
        else // only a winner can have made us fail
            CHECK_EQUAL(trylock(&race->mutex), EBUSY);
    }
    return 0;
}

static void check_races(action *take_at_once)
{
    in_threads(3, race_to_take, take_at_once);
    for (int i = 0; i < RACES; i++)
        CHECK(races[i].winners == 1 || (races[i].winners == 0 && races[i].was_held_up));
}

BEHAVIOUR(timed, one_of_several_trylocks_wins)
{
    check_races(trylock);
}

static int lock_too_late(void *mutex)
{
    return pthread_mutex_timedlock(mutex, &(struct timespec){0});
}

BEHAVIOUR(timed, one_of_several_expired_locks_wins)
{
    check_races(lock_too_late);
}
