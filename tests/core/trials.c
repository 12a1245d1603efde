// The trials, on a made-up machine whose speed at each width the test dictates.
#include "tests/core/unit.h"

#include "mutex/mutex.h"
#include "mutex/trials.h"

enum { ALL = 0, PROCESSOR_LIMIT = 64, STEP_NS = LULL_NS * 3 / 4 };

// Time enough for every width to be tried, whatever has gone before.
#define SETTLING_NS (2 * (uint64_t)REST_LIMIT_NS)

static unsigned processors = 8, processor, lanes;
static uint64_t now = 1000000000;

// In acquisitions a step, by the number of lanes.
static unsigned speeds[PROCESSOR_LIMIT + 1];

__typeof__(current_processor) __wrap_current_processor;

unsigned __wrap_current_processor(void)
{
    return processor;
}

static unsigned count_lanes(void)
{
    int highest = NO_LANE;
    for (processor = 0; processor < processors; processor++) {
        int lane = lane_of_this_processor();
        highest = lane > highest ? lane : highest;
    }
    return highest == NO_LANE ? ALL : (unsigned)highest + 1;
}

static void favour(unsigned fastest)
{
    for (unsigned width = 0; width <= PROCESSOR_LIMIT; width++)
        speeds[width] = width == fastest ? 150 : 100;
}

static void step(void)
{
    reg32 *progress = &this_thread()->progress;
    store_relaxed(progress, load_relaxed(progress) + speeds[lanes]);
    now += STEP_NS;
    bool has_changed = changes_the_lanes(CONTENTION, now - STEP_NS, now);
    unsigned before = lanes;
    lanes = count_lanes();
    assert_true(has_changed || lanes == before);
}

// Returns the percentage of that time that went to the width.
static unsigned contend_for(uint64_t ns, unsigned width)
{
    uint64_t at_width_ns = 0;
    for (uint64_t end = now + ns; now < end; step())
        at_width_ns += lanes == width ? STEP_NS : 0;
    return (unsigned)(100 * at_width_ns / ns);
}

static void assert_settles_on(unsigned width)
{
    contend_for(SETTLING_NS, width);
    assert_in_range(contend_for(SETTLING_NS, width), 90, 100);
}

static void the_fastest_width_wins_and_a_change_of_load_is_noticed(void **state)
{
    (void)state;
    const unsigned widths[] = {1, ALL, 4, 1, 2, ALL};
    for (size_t i = 0; i < sizeof widths / sizeof *widths; i++) {
        favour(widths[i]);
        assert_settles_on(widths[i]);
    }
}

static void a_width_beyond_slower_ones_is_found_on_many_processors(void **state)
{
    (void)state;
    processors = PROCESSOR_LIMIT;
    favour(16);
    speeds[1] = speeds[ALL] = 120;
    assert_settles_on(16);
}

static void a_draw_goes_to_the_wider(void **state)
{
    (void)state;
    favour(1);
    assert_settles_on(1);
    speeds[4] = speeds[1] - 1;
    assert_settles_on(4);
    speeds[ALL] = speeds[4];
    assert_settles_on(ALL);
}

static uint64_t time_until_a_trial_of(unsigned width)
{
    uint64_t began = now;
    while (lanes == width && now < began + SETTLING_NS)
        step();
    while (lanes != width && now < began + SETTLING_NS)
        step();
    return now - began;
}

static void a_loser_is_retried_ever_less_often_but_never_forgotten(void **state)
{
    (void)state;
    processors = 2;
    favour(ALL);
    time_until_a_trial_of(1);
    uint64_t first = time_until_a_trial_of(1), last = first;
    for (int trial = 0; trial < 12; trial++) {
        uint64_t rest = time_until_a_trial_of(1);
        assert_in_range(rest, last * 9 / 10, REST_LIMIT_NS * UINT64_C(11) / 10);
        last = rest;
    }
    assert_true(last > 4 * first);
}

static void all_run_once_the_contention_breaks(void **state)
{
    (void)state;
    favour(1);
    assert_settles_on(1);
    for (int burst = 0; burst < 100; burst++) {
        now += 20 * (uint64_t)UNBROKEN_NS;
        step();
        assert_in_range(contend_for(UNBROKEN_NS / 2, ALL), 100, 200);
    }
}

int main(void)
{
    mutex_start(WAIT_PARK, false);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fastest_width_wins_and_a_change_of_load_is_noticed),
        cmocka_unit_test(a_width_beyond_slower_ones_is_found_on_many_processors),
        cmocka_unit_test(a_draw_goes_to_the_wider),
        cmocka_unit_test(a_loser_is_retried_ever_less_often_but_never_forgotten),
        cmocka_unit_test(all_run_once_the_contention_breaks),
    };
    return run_each_in_a_process(tests, sizeof tests / sizeof *tests);
}
