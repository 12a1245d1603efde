#include "cli/drawing/axis.h"
#include "cli/output/units.h"
#include "tests/core/unit.h"

#include <math.h>
#include <stdlib.h>

static void check_axis(double least, double most)
{
    struct axis axis = axis_for(least, most);
    assert_true(place_on(&axis, least) > 0 && place_on(&axis, most) < 100);
    assert_true(place_on(&axis, least) <= place_on(&axis, most));
    assert_in_range(axis.tick_count, 2, MOST_TICKS);
    for (size_t i = 1; i < axis.tick_count; i++) {
        assert_true(place_on(&axis, axis.ticks[i - 1]) < place_on(&axis, axis.ticks[i]));
        assert_string_not_equal(as_round_number(axis.ticks[i - 1]).text,
                                as_round_number(axis.ticks[i]).text);
    }
}

static void any_range_fits_and_gets_distinct_ticks(void **state)
{
    (void)state;
    srand48(1);
    for (int i = 0; i < 20000; i++) {
        double least = pow(10, 24 * drand48() - 12);
        double most = least * (1 + pow(10, 12 * drand48() - 6));
        check_axis(least, most);
        check_axis(-most, least);
        check_axis(least, least);
    }
    check_axis(0, 0);
}

static void a_wide_range_is_logarithmic(void **state)
{
    (void)state;
    struct axis axis = axis_for(1, 100);
    assert_float_equal(place_on(&axis, 10), 50, 1e-4);
    assert_float_equal(place_on(&axis, 1e9), 100, 1e-4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_range_fits_and_gets_distinct_ticks),
        cmocka_unit_test(a_wide_range_is_logarithmic),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
