// The fields of pthread_mutex_t that assertions and debuggers read.
#include "tests/contract/support/support.h"

static bool is_recursive(const pthread_mutex_t *mutex)
{
    return (mutex->__data.__kind & 3) == PTHREAD_MUTEX_RECURSIVE;
}

static void check_held(const pthread_mutex_t *mutex, pid_t holder, unsigned depth)
{
    CHECK(mutex->__data.__lock != 0);
    CHECK_EQUAL(mutex->__data.__owner, holder);
    CHECK_EQUAL(mutex->__data.__count, is_recursive(mutex) ? depth : 0);
}

static void check_free(const pthread_mutex_t *mutex)
{
    CHECK_EQUAL(mutex->__data.__lock, 0);
    CHECK_EQUAL(mutex->__data.__owner, 0);
    CHECK_EQUAL(mutex->__data.__count, 0);
}

static int lock_in_time(void *mutex)
{
    struct timespec deadline = from_now(CLOCK_REALTIME, AGES_US);
    return pthread_mutex_timedlock(mutex, &deadline);
}

static action *const ways_to_lock[] = {lock, trylock, lock_in_time};

static void shows_each_acquisition(pthread_mutex_t *mutex)
{
    for (size_t round = 0; round < 600; round++) {
        check_free(mutex);
        OK(ways_to_lock[round % COUNT_OF(ways_to_lock)](mutex));
        check_held(mutex, gettid(), 1);
        OK(unlock(mutex));
    }
    check_free(mutex);
}

BEHAVIOUR(fields, show_the_holder_until_it_unlocks)
{
    for_each_mutex(ANY_TYPE, shows_each_acquisition);
}

static void shows_each_level(pthread_mutex_t *mutex)
{
    unsigned depth = 0;
    while (depth < COUNT_OF(ways_to_lock)) {
        OK(ways_to_lock[depth](mutex));
        check_held(mutex, gettid(), ++depth);
    }
    for (; depth > 0; depth--) {
        check_held(mutex, gettid(), depth);
        OK(unlock(mutex));
    }
    check_free(mutex);
}

BEHAVIOUR(fields, show_the_depth_of_a_recursive_mutex)
{
    for_each_mutex(RECURSIVE, shows_each_level);
}

static int pass_and_check(void *mutex)
{
    for (int round = 0; round < 50; round++) {
        OK(lock(mutex));
        check_held(mutex, gettid(), 1);
        OK(unlock(mutex));
    }
    return 0;
}

static void shows_the_holder_among_rivals(pthread_mutex_t *mutex)
{
    OK(lock(mutex));
    struct task *first = spawn_blocked(pass_and_check, mutex);
    struct task *second = spawn_blocked(pass_and_check, mutex);
    CHECK_EQUAL(elsewhere(trylock, mutex), EBUSY);
    CHECK_EQUAL(elsewhere(pass_within_a_moment, mutex), ETIMEDOUT);
    check_held(mutex, gettid(), 1);
    OK(unlock(mutex));
    OK(join(first));
    OK(join(second));
    check_free(mutex);
}

BEHAVIOUR(fields, are_not_disturbed_by_waiters)
{
    for_each_mutex(ANY_TYPE, shows_the_holder_among_rivals);
}

static void is_free_after_anothers_unlock(pthread_mutex_t *mutex)
{
    OK(lock(mutex));
    OK(elsewhere(unlock, mutex));
    check_free(mutex);
}

BEHAVIOUR(fields, are_cleared_by_the_unlock_of_another_thread)
{
    for_each_mutex(UNCHECKED, is_free_after_anothers_unlock);
}

static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;

static int look_and_signal(void *mutex)
{
    OK(pass_and_check(mutex));
    check_free(mutex);
    return pthread_cond_signal(&condition);
}

static void follows_a_wait(pthread_mutex_t *mutex)
{
    OK(lock(mutex));
    struct task *signaller = spawn(look_and_signal, mutex);
    OK(pthread_cond_wait(&condition, mutex));
    check_held(mutex, gettid(), 1);
    OK(join(signaller));

    unsigned depth = 1 + is_recursive(mutex);
    if (depth > 1)
        OK(lock(mutex));
    CHECK_EQUAL(pthread_cond_timedwait(&condition, mutex, &(struct timespec){0}), ETIMEDOUT);
    check_held(mutex, gettid(), depth);
    while (depth-- > 0)
        OK(unlock(mutex));
    check_free(mutex);
}

BEHAVIOUR(fields, follow_the_mutex_through_a_condition_wait)
{
    for_each_mutex(ANY_TYPE, follows_a_wait);
}
