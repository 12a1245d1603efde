#include "cli/compare/comparison.h"
#include "locks/table.h"
#include "tests/core/unit.h"

#include <math.h>
#include <stdlib.h>

static void the_summary_is_the_textbooks(void **state)
{
    (void)state;
    struct summary summary = summarise((double[]){9, 2, 4, 5}, 4);
    assert_float_equal(summary.mean, 5, 1e-6);
    assert_float_equal(summary.median, 4.5, 1e-6);
    assert_float_equal(summary.deviation, sqrt(26.0 / 3), 1e-6);
    assert_true(summary.least == 2 && summary.most == 9);
}

// The critical values of the usual printed table, which has three decimals.
static void students_t_is_the_published_one(void **state)
{
    (void)state;
    static const double confidences[] = {0.90, 0.95, 0.99, 0.998};
    static const struct {
        size_t freedom;
        double bounds[4];
    } table[] = {
        {1, {6.314, 12.706, 63.657, 318.309}}, {2, {2.920, 4.303, 9.925, 22.327}},
        {3, {2.353, 3.182, 5.841, 10.215}},    {4, {2.132, 2.776, 4.604, 7.173}},
        {5, {2.015, 2.571, 4.032, 5.893}},     {9, {1.833, 2.262, 3.250, 4.297}},
        {10, {1.812, 2.228, 3.169, 4.144}},    {20, {1.725, 2.086, 2.845, 3.552}},
        {30, {1.697, 2.042, 2.750, 3.385}},    {100, {1.660, 1.984, 2.626, 3.174}},
        {99999, {1.645, 1.960, 2.576, 3.090}}, // the row of the normal distribution
    };
    for (size_t row = 0; row < sizeof table / sizeof *table; row++)
        for (size_t i = 0; i < 4; i++)
            assert_true(fabs(students_t(confidences[i], table[row].freedom) -
                             table[row].bounds[i]) < 0.00051);
}

// The ratios are 1, 2 and 4, whose logarithms have mean and deviation ln 2. Student's t is 4.3027.
static void the_interval_is_students(void **state)
{
    (void)state;
    struct ratio ratio = paired_ratio((double[]){3, 10, 28}, (double[]){3, 5, 7}, 3, 0.95);
    assert_float_equal(ratio.estimate, 2, 1e-6);
    assert_true(fabs(ratio.low - pow(2, 1 - 4.3027 / sqrt(3))) < 1e-3);
    assert_true(fabs(ratio.high - pow(2, 1 + 4.3027 / sqrt(3))) < 1e-3);
}

static void too_little_gives_no_figure(void **state)
{
    (void)state;
    double ones[] = {1, 1}, zero[] = {1, 0};
    assert_true(isnan(paired_ratio(ones, ones, 0, 0.95).estimate));
    assert_true(isnan(paired_ratio(ones, ones, 1, 0.95).low));
    assert_true(isnan(paired_ratio(ones, zero, 2, 0.95).estimate));
}

enum { COMPARISONS = 1000 };

static unsigned short seed[3];

static double lognormal(double sigma)
{
    double radius = sqrt(-2 * log(1 - erand48(seed)));
    return exp(sigma * radius * cos(2 * M_PI * erand48(seed)));
}

// Runs have 5% of noise, on a machine that drifts by 30%.
static double noisy(double drift)
{
    return drift * lognormal(0.05);
}

static double nine_or_ten(double drift)
{
    (void)drift;
    return erand48(seed) < 0.5 ? 9 : 10;
}

struct experiment {
    size_t locks;
    unsigned rounds;
    double (*run)(double drift);
    double factor; // the last lock takes so many times as long
};

// The share of comparisons in which some lock is called better or worse.
static double share_with_a_verdict(struct experiment experiment)
{
    struct comparison comparison = {.rounds = experiment.rounds};
    for (size_t i = 0; i <= experiment.locks; i++)
        add_contender(&comparison, "", NULL);
    int found = 0;
    for (int repeat = 0; repeat < COMPARISONS; repeat++) {
        for (size_t round = 0; round < experiment.rounds; round++) {
            double drift = lognormal(0.3);
            for (size_t i = 0; i <= experiment.locks; i++) {
                comparison.contenders[i].runs = round + 1;
                comparison.contenders[i].values[WALL][round] =
                    experiment.run(drift) * (i == experiment.locks ? experiment.factor : 1);
            }
        }
        bool any = false;
        for (size_t i = 1; i <= experiment.locks; i++)
            any |= verdict_on(&comparison, &comparison.contenders[i]) >= BETTER;
        found += any;
    }
    free_comparison(&comparison);
    return (double)found / COMPARISONS;
}

// 5% is promised, and smooth noise uses it all. A thousand comparisons measure that to within 2%.
static void equal_locks_seldom_get_a_verdict_at_any_number_of_runs(void **state)
{
    (void)state;
    static const size_t locks[] = {1, 2, 16};
    for (size_t i = 0; i < sizeof locks / sizeof *locks; i++) {
        for (unsigned rounds = 1; rounds <= 10; rounds++) {
            double smooth = share_with_a_verdict((struct experiment){locks[i], rounds, noisy, 1});
            double coarse =
                share_with_a_verdict((struct experiment){locks[i], rounds, nine_or_ten, 1});
            print_message("%zu locks, %u runs: %.3f and %.3f\n", locks[i], rounds, smooth, coarse);
            assert_true(smooth < 0.07 && coarse < 0.05);
        }
    }
}

static void a_real_difference_shows_through_drift(void **state)
{
    (void)state;
    assert_true(share_with_a_verdict((struct experiment){14, 10, noisy, 0.85}) > 0.95);
    assert_true(share_with_a_verdict((struct experiment){14, 10, noisy, 1.18}) > 0.95);
    assert_true(share_with_a_verdict((struct experiment){1, 4, noisy, 2}) > 0.95);
}

// 2 in 20 orders of three runs a side are clean sweeps, 2 in 70 of four, and 2 in 252 of five.
static void the_fewest_runs_make_a_clean_sweep_unlikely(void **state)
{
    (void)state;
    assert_int_equal(fewest_runs_for(0.89), 3);
    assert_int_equal(fewest_runs_for(0.95), 4);
    assert_int_equal(fewest_runs_for(0.975), 5);
    assert_int_equal(fewest_runs_for(0.995), 6);
}

static void hardly_locking_is_a_matter_of_rate_and_of_waiting(void **state)
{
    (void)state;
    struct comparison comparison = {.rounds = 1};
    add_contender(&comparison, "glibc", NULL);
    add_contender(&comparison, "lock", lock_table);
    struct contender *baseline = comparison.contenders, *lock = baseline + 1;
    baseline->values[WALL][baseline->runs++] = 2;
    assert_false(hardly_locks(&comparison)); // nothing was counted
    lock->counts = (struct counts){.known = true, .acquisitions = 19999, .waiting = 0.019};
    assert_true(hardly_locks(&comparison));
    baseline->counts = (struct counts){.known = true, .waiting = 0.021};
    assert_false(hardly_locks(&comparison));
    baseline->counts.waiting = 0;
    lock->counts.acquisitions = 20000;
    assert_false(hardly_locks(&comparison));
    free_comparison(&comparison);
}

static void runs_of_a_few_milliseconds_are_too_short(void **state)
{
    (void)state;
    struct comparison comparison = {.rounds = 1};
    add_contender(&comparison, "glibc", NULL);
    comparison.contenders->runs = 1;
    comparison.contenders->values[WALL][0] = 0.019;
    assert_true(too_short_to_time(&comparison));
    comparison.contenders->values[WALL][0] = 0.021;
    assert_false(too_short_to_time(&comparison));
    free_comparison(&comparison);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_summary_is_the_textbooks),
        cmocka_unit_test(students_t_is_the_published_one),
        cmocka_unit_test(the_interval_is_students),
        cmocka_unit_test(too_little_gives_no_figure),
        cmocka_unit_test(equal_locks_seldom_get_a_verdict_at_any_number_of_runs),
        cmocka_unit_test(the_fewest_runs_make_a_clean_sweep_unlikely),
        cmocka_unit_test(a_real_difference_shows_through_drift),
        cmocka_unit_test(hardly_locking_is_a_matter_of_rate_and_of_waiting),
        cmocka_unit_test(runs_of_a_few_milliseconds_are_too_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
