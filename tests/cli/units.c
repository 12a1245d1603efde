#include "cli/output/units.h"
#include "cli/arguments/values.h"
#include "tests/core/unit.h"

static void figures_round_into_the_next_unit(void **state)
{
    (void)state;
    assert_string_equal(as_duration(0).text, "0 ns");
    assert_string_equal(as_duration(0.012345).text, "12.3 ms");
    assert_string_equal(as_duration(0.9999).text, "1.00 s");
    assert_string_equal(as_duration(4000).text, "4000 s");
    assert_string_equal(as_bytes(3.25 * 1024 * 1024).text, "3.25 MiB");
    assert_string_equal(as_count(999.6).text, "1,000");
    assert_string_equal(as_count(-123456).text, "-123,456");
    assert_string_equal(as_number(9.999).text, "10.0");
    assert_string_equal(as_number(1e300).text, "1e+300");
    assert_string_equal(as_ratio(0.9).text, "0.90");
    assert_string_equal(as_ratio(0.0042).text, "0.0042");
    assert_string_equal(as_round_duration(0.02).text, "20 ms");
    assert_string_equal(as_round_duration(1).text, "1 s");
    assert_string_equal(as_round_number(3 * 0.1).text, "0.3");
    assert_string_equal(as_round_number(12.5e6).text, "12.5M");
}

static void values_are_taken_as_people_type_them(void **state)
{
    (void)state;
    assert_true(parse_seconds("", "2.5") == 2.5);
    assert_true(parse_seconds("", "500ms") == 0.5);
    assert_true(parse_seconds("", " 30 S\r") == 30);
    assert_true(parse_seconds("", "5min") == 300);
    assert_int_equal(parse_count("", " 010 ", 1, 100), 10);
    assert_string_equal(parse_wait_policy("", " Yield\r"), "yield");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figures_round_into_the_next_unit),
        cmocka_unit_test(values_are_taken_as_people_type_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
