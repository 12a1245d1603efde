#include "base/read_modify_write.h"

#include "tests/core/unit.h"

#include "idmap/indices.h"
#include "mutex/mutex.h"

#include <pthread.h>
#include <stdlib.h>

enum { CROWD = 40, SPAWNERS = 8, THREADS_EACH = 500 };

static reg32 users[THREAD_LIMIT];
static reg32 clashes;
static reg32 highest;

static void reset_counts(void)
{
    store_relaxed(&clashes, 0);
    store_relaxed(&highest, 0);
}

static void note_index(unsigned index)
{
    uint32_t seen = load_relaxed(&highest);
    while (index > seen && !compare_and_swap(&highest, &seen, index))
        continue;
}

static unsigned begin_using_an_index(void)
{
    unsigned index = index_of(this_thread());
    note_index(index);
    if (fetch_add(&users[index], 1) != 0)
        fetch_add(&clashes, 1);
    return index;
}

static pthread_t start_thread(void *(*body)(void *), void *argument)
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, body, argument) != 0)
        abort();
    return thread;
}

static void *live_briefly(void *yields)
{
    unsigned index = begin_using_an_index();
    for (uintptr_t i = 0; i < (uintptr_t)yields; i++)
        yield_processor();
    fetch_sub(&users[index], 1);
    return NULL;
}

static void *spawn_one_at_a_time(void *seed_value)
{
    unsigned seed = (unsigned)(uintptr_t)seed_value;
    for (int i = 0; i < THREADS_EACH; i++)
        pthread_join(start_thread(live_briefly, (void *)(uintptr_t)(rand_r(&seed) % 3)), NULL);
    return NULL;
}

static void indices_are_unique_and_below_the_peak_while_threads_come_and_go(void **state)
{
    (void)state;
    reset_counts();
    pthread_t spawners[SPAWNERS];
    for (uintptr_t i = 0; i < SPAWNERS; i++)
        spawners[i] = start_thread(spawn_one_at_a_time, (void *)i);
    for (int i = 0; i < SPAWNERS; i++)
        pthread_join(spawners[i], NULL);

    assert_int_equal(load_relaxed(&clashes), 0);
    assert_in_range(load_relaxed(&highest), 0, SPAWNERS - 1);
    assert_int_equal(index_bound(), 0);
}

static void *live_until_all_have_come(void *barrier)
{
    unsigned index = begin_using_an_index();
    pthread_barrier_wait(barrier);
    fetch_sub(&users[index], 1);
    return NULL;
}

static void a_crowd_fills_the_lowest_indices(void **state)
{
    (void)state;
    reset_counts();
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, CROWD);
    pthread_t crowd[CROWD];
    for (int i = 0; i < CROWD; i++)
        crowd[i] = start_thread(live_until_all_have_come, &barrier);
    for (int i = 0; i < CROWD; i++)
        pthread_join(crowd[i], NULL);

    assert_int_equal(load_relaxed(&clashes), 0);
    assert_int_equal(load_relaxed(&highest), CROWD - 1);
    assert_int_equal(index_bound(), 0);
}

static void *die_with_an_index(void *thread_id)
{
    *(uint32_t *)thread_id = kernel_thread_id();
    note_index(index_take(kernel_thread_id()));
    return NULL;
}

static void indices_of_dead_threads_come_back(void **state)
{
    (void)state;
    reset_counts();
    for (int i = 0; i < 10 * CROWD; i++) {
        uint32_t thread_id;
        pthread_join(start_thread(die_with_an_index, &thread_id), NULL);
        while (thread_is_alive(thread_id)) // a join returns a little before the kernel is done
            yield_processor();
    }
    assert_in_range(load_relaxed(&highest), 0, 2 * CROWD - 1);
}

int main(void)
{
    mutex_start(WAIT_PARK, true);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(indices_are_unique_and_below_the_peak_while_threads_come_and_go),
        cmocka_unit_test(a_crowd_fills_the_lowest_indices),
        cmocka_unit_test(indices_of_dead_threads_come_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
