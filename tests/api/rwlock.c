#include "tests/api/threads.h"

#include <doorway.h>
#include <errno.h>

enum { THREADS = 4, ROUNDS = 2000, READS_A_WRITE = 10 };

static doorway_rwlock *rwlock;
static volatile long first, second;

static void *read_and_write(void *unused)
{
    (void)unused;
    intptr_t faults = 0;
    for (int round = 0; round < ROUNDS; round++) {
        if (round % READS_A_WRITE == 0) {
            faults += doorway_rwlock_write(rwlock);
            first++;
            second++;
        } else {
            faults += doorway_rwlock_read(rwlock);
            faults += first != second;
        }
        faults += doorway_rwlock_unlock(rwlock);
    }
    return (void *)faults;
}

static void every_lock_guards_data(void **state)
{
    (void)state;
    for (unsigned position = 0; doorway_lock_name(position); position++) {
        assert_int_equal(doorway_rwlock_create(&rwlock, doorway_lock_name(position)), 0);
        first = second = 0;
        assert_int_equal(run_threads(THREADS, read_and_write), 0);
        assert_int_equal(second, THREADS * ROUNDS / READS_A_WRITE);
        assert_int_equal(doorway_rwlock_destroy(rwlock), 0);
    }
}

static void *read_for_a_moment(void *unused)
{
    (void)unused;
    return (void *)(intptr_t)doorway_rwlock_timedread(rwlock, MILLISECOND);
}

static void held_lock_refuses_what_it_must(void **state)
{
    (void)state;
    assert_int_equal(doorway_rwlock_create(&rwlock, "bakery"), 0);
    assert_int_equal(doorway_rwlock_unlock(rwlock), EPERM);

    assert_int_equal(result_of(spawn(read_for_a_moment, NULL)), 0);
    assert_int_equal(doorway_rwlock_trywrite(rwlock), EBUSY);
    assert_int_equal(doorway_rwlock_timedwrite(rwlock, MILLISECOND), ETIMEDOUT);
    assert_int_equal(doorway_rwlock_destroy(rwlock), EBUSY);
    assert_int_equal(doorway_rwlock_unlock(rwlock), 0);

    assert_int_equal(doorway_rwlock_timedwrite(rwlock, 0), 0);
    assert_int_equal(doorway_rwlock_read(rwlock), EDEADLK);
    assert_int_equal(doorway_rwlock_write(rwlock), EDEADLK);
    assert_int_equal(doorway_rwlock_tryread(rwlock), EBUSY);
    assert_int_equal(result_of(spawn(read_for_a_moment, NULL)), ETIMEDOUT);
    assert_int_equal(doorway_rwlock_destroy(rwlock), EBUSY);
    assert_int_equal(doorway_rwlock_unlock(rwlock), 0);
    assert_int_equal(doorway_rwlock_destroy(rwlock), 0);
}

static void bad_arguments_are_refused(void **state)
{
    (void)state;
    assert_int_equal(doorway_rwlock_create(NULL, "bakery"), EINVAL);
    assert_int_equal(doorway_rwlock_create(&rwlock, NULL), EINVAL);
    assert_int_equal(doorway_rwlock_create(&rwlock, "glibc"), EINVAL);
    assert_int_equal(doorway_rwlock_read(NULL), EINVAL);
    assert_int_equal(doorway_rwlock_timedwrite(NULL, 0), EINVAL);
    assert_int_equal(doorway_rwlock_unlock(NULL), EINVAL);
    assert_int_equal(doorway_rwlock_destroy(NULL), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_lock_guards_data),
        cmocka_unit_test(held_lock_refuses_what_it_must),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
