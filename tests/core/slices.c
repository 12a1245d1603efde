// Who steps aside, and when they come back, on the simulated machine.
#include "tests/core/unit.h"

#include "bench/simulation/threads.h"
#include "mutex/trials.h"

#include <string.h>

enum { THREADS = 4, TICK_NS = 1000, RUN_NS = 8 * UNBROKEN_NS };

static _Alignas(CACHE_LINE) struct mutex mutex;
static const struct lock *lock;
static bool is_leaving[THREADS];

// Unless a test wants real trials, they have always chosen one lane.
static bool has_trials;

__typeof__(lane_of_this_processor) __wrap_lane_of_this_processor, __real_lane_of_this_processor;
__typeof__(changes_the_lanes) __wrap_changes_the_lanes, __real_changes_the_lanes;

int __wrap_lane_of_this_processor(void)
{
    return has_trials ? __real_lane_of_this_processor() : 0;
}

bool __wrap_changes_the_lanes(enum finding finding, uint64_t since_ns, uint64_t now)
{
    return has_trials && __real_changes_the_lanes(finding, since_ns, now);
}

static void pass_through(void)
{
    acquire(&mutex, lock);
    work_for_about(100);
    release(&mutex);
    work_for_about(100);
}

static void contend(void)
{
    while (!is_leaving[current_core])
        pass_through();
}

static void start(void **lock_name, enum wait_policy policy, bool slices, void (*body)(void))
{
    lock = find_lock(*lock_name, strlen(*lock_name));
    threads_create(THREADS, policy, slices, body);
}

static uint64_t aside_since_ns[THREADS]; // or 0
static unsigned absences[THREADS];

// Returns a thread that has come back meanwhile, or -1.
static int tick(void)
{
    cores_run_for(TICK_NS);
    int returner = -1;
    for (int i = 0; i < THREADS; i++) {
        bool is_aside = load_relaxed(&threads[i]->is_aside);
        if (is_aside && !aside_since_ns[i]) {
            aside_since_ns[i] = core_clock();
            absences[i]++;
        } else if (!is_aside && aside_since_ns[i]) {
            aside_since_ns[i] = 0;
            returner = i;
        }
    }
    return returner;
}

static unsigned absences_in_a_run(void)
{
    for (uint64_t end = core_clock() + RUN_NS; core_clock() < end;)
        tick();
    unsigned sum = 0;
    for (int i = 0; i < THREADS; i++) {
        assert_true(load_relaxed(&threads[i]->progress) > 0);
        sum += absences[i];
    }
    return sum;
}

static int await_a_return(void)
{
    int returner = -1;
    for (uint64_t end = core_clock() + RUN_NS; returner < 0; returner = tick())
        assert_true(core_clock() < end);
    return returner;
}

static void threads_that_keep_colliding_step_aside(void **lock_name)
{
    has_trials = true;
    start(lock_name, WAIT_PARK, true, contend);
    assert_true(absences_in_a_run() > 0);
}

static void contend_in_bursts(void)
{
    for (uint64_t began = core_clock();; began += UNBROKEN_NS) {
        core_sleep_until(began);
        while (core_clock() < began + UNBROKEN_NS / 3)
            pass_through();
    }
}

static void nobody_steps_aside_in_broken_contention(void **lock_name)
{
    has_trials = true;
    start(lock_name, WAIT_PARK, true, contend_in_bursts);
    assert_int_equal(absences_in_a_run(), 0);
}

static void contend_or_visit(void)
{
    for (;; pass_through())
        if (current_core == 0)
            core_sleep_until(core_clock() + 3 * (uint64_t)LULL_NS);
}

static void an_occasional_thread_never_steps_aside(void **lock_name)
{
    start(lock_name, WAIT_PARK, true, contend_or_visit);
    assert_true(absences_in_a_run() > 0);
    assert_int_equal(absences[0], 0);
}

static void nobody_steps_aside_under_spin(void **lock_name)
{
    start(lock_name, WAIT_SPIN, true, contend);
    assert_int_equal(absences_in_a_run(), 0);
}

static void nobody_steps_aside_under_yield(void **lock_name)
{
    start(lock_name, WAIT_YIELD, true, contend);
    assert_int_equal(absences_in_a_run(), 0);
}

static void nobody_steps_aside_with_slices_off(void **lock_name)
{
    start(lock_name, WAIT_PARK, false, contend);
    assert_int_equal(absences_in_a_run(), 0);
}

static void threads_come_back_in_order_after_a_slice_for_each_ahead(void **lock_name)
{
    start(lock_name, WAIT_PARK, true, contend);
    absences_in_a_run(); // at first they step aside too close together to tell the order
    for (int turn = 0; turn < 3 * THREADS; turn++) {
        uint64_t since_ns[THREADS];
        int returner;
        do {
            memcpy(since_ns, aside_since_ns, sizeof since_ns);
            returner = tick();
            for (int i = 0; i < THREADS; i++)
                assert_true(!since_ns[i] || core_clock() < since_ns[i] + THREADS * SLICE_NS);
        } while (returner < 0);
        for (int i = 0; i < THREADS; i++)
            assert_true(!since_ns[i] || since_ns[i] >= since_ns[returner]);
    }
}

static void the_next_comes_back_as_soon_as_the_runner_leaves(void **lock_name)
{
    start(lock_name, WAIT_PARK, true, contend);
    absences_in_a_run();
    int runner = await_a_return();
    for (uint64_t end = core_clock() + LULL_NS / 2; core_clock() < end;)
        tick(); // while the last runner steps aside
    for (int left = 1; left < THREADS; left++) {
        is_leaving[runner] = true;
        uint64_t left_ns = core_clock();
        runner = await_a_return();
        assert_in_range(core_clock() - left_ns, 0, SLICE_NS / 2);
    }
}

#define UNDER(lock_name, test)                                                                     \
    {                                                                                              \
#test " (" lock_name ")", test, NULL, NULL, lock_name                                      \
    }
#define UNDER_BOTH(test) UNDER("fast-bakery", test), UNDER("bakery", test)

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNDER_BOTH(threads_that_keep_colliding_step_aside),
        UNDER_BOTH(nobody_steps_aside_in_broken_contention),
        UNDER_BOTH(an_occasional_thread_never_steps_aside),
        UNDER_BOTH(nobody_steps_aside_under_spin),
        UNDER_BOTH(nobody_steps_aside_under_yield),
        UNDER_BOTH(nobody_steps_aside_with_slices_off),
        UNDER_BOTH(threads_come_back_in_order_after_a_slice_for_each_ahead),
        UNDER_BOTH(the_next_comes_back_as_soon_as_the_runner_leaves),
    };
    return run_each_in_a_process(tests, sizeof tests / sizeof *tests);
}
