// What the slow ways to a free mutex cost, on the simulated machine.
#include "tests/core/unit.h"

#include "bench/simulation/threads.h"
#include "mutex/take.h"

#include <string.h>

enum { MUTEXES = 1000, CROWD = 200, MILLISECOND_NS = 1000000 };

static struct mutex mutexes[MUTEXES];
static bool is_done;

static void pass_through(struct mutex *mutex)
{
    acquire(mutex, find_lock("fast-bakery", strlen("fast-bakery")));
    release(mutex);
}

static void run(unsigned count, void (*body)(void))
{
    threads_create(count, WAIT_PARK, true, body);
    for (int milliseconds = 0; !is_done; milliseconds++) {
        assert_true(milliseconds < 1000);
        cores_run_for(MILLISECOND_NS);
    }
}

static unsigned count_biases(void)
{
    unsigned count = 0;
    for (int i = 0; i < MUTEXES; i++)
        count += load_relaxed(&mutexes[i].bias) != 0;
    return count;
}

static unsigned biases;

static void bias_or_sweep(void)
{
    if (current_core == 0) {
        for (int i = 0; i < MUTEXES; i++)
            for (int turn = 0; turn < 2 * BIAS_STREAK; turn++)
                pass_through(&mutexes[i]);
        biases = count_biases();
        return;
    }
    while (!biases)
        work_for_about(MILLISECOND_NS);
    for (int i = 0; i < MUTEXES; i++)
        pass_through(&mutexes[i]);
    is_done = true;
}

static void a_sweep_over_anothers_biases_costs_few_membarriers(void **state)
{
    (void)state;
    run(2, bias_or_sweep);
    assert_int_equal(biases, MUTEXES);
    assert_int_equal(count_biases(), 0);
    assert_in_range(traffic.membarriers, 1, 4);
}

// A scan may fail just after a pruning. Returns the steps of the one that does not.
static uint64_t steps_of_a_scan(void)
{
    uint64_t before;
    do
        before = traffic.steps;
    while (!take_by_scan(mutexes, threads[current_core], &(struct waiter){0}));
    uint64_t steps = traffic.steps - before;
    release(mutexes);
    return steps;
}

static uint64_t first_steps, last_steps;

static void scan_or_idle(void)
{
    if (current_core > 0) {
        join_roster(current_core);
        return;
    }
    work_for_about(MILLISECOND_NS);
    first_steps = steps_of_a_scan();
    for (int scan = 0; scan < LOOKS_PER_PRUNING; scan++)
        last_steps = steps_of_a_scan();
    is_done = true;
}

static void scans_come_to_skip_idle_threads(void **state)
{
    (void)state;
    run(CROWD, scan_or_idle);
    assert_true(first_steps > CROWD);
    assert_true(last_steps < CROWD / 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sweep_over_anothers_biases_costs_few_membarriers),
        cmocka_unit_test(scans_come_to_skip_idle_threads),
    };
    return run_each_in_a_process(tests, sizeof tests / sizeof *tests);
}
