#include "cli/launch/stream.h"
#include "tests/core/unit.h"

#include <math.h>
#include <string.h>
#include <sys/param.h>

static struct stream_notes notes_on(const char *pattern, const char *text, size_t piece)
{
    static struct stream stream;
    struct metric *metric = compile_metric(pattern);
    stream.metric = metric;
    stream.notes = (struct stream_notes){0};
    for (size_t done = 0, length = strlen(text); done < length; done += piece)
        add_to_stream(&stream, text + done, MIN(piece, length - done));
    end_stream(&stream);
    free_metric(metric);
    return stream.notes;
}

static double figure_in(const char *pattern, const char *text)
{
    struct reading reading = notes_on(pattern, text, 1 << 16).reading;
    assert_true(reading.matched);
    return reading.value;
}

static void the_last_match_gives_the_figure(void **state)
{
    (void)state;
    assert_true(figure_in("(\\d+) ops", "1 ops\n2 ops, 3 ops\ndone\n") == 3);
    assert_true(figure_in("[0-9.]*", "rate 2.5 now") == 2.5);
    assert_true(figure_in("a=(\\d+)|b=(\\d+)", "b=7") == 7);
    assert_true(figure_in("^rate:(.*)$", "rate: 1\rrate:  12 \r\n") == 12);
}

static void numbers_are_read_or_refused_never_misread(void **state)
{
    (void)state;
    assert_true(figure_in(".+", "1,234,567.5") == 1234567.5);
    assert_true(figure_in(".+", "1.5e3") == 1500);
    assert_true(figure_in(".+", "-4") == -4);
    const char *refused[] = {"1,5",   "0,125", "1234,567", "1.234,567", "1.2.3", "12k",
                             "1 234", "nan",   "inf",      "1e999",     " "};
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++)
        assert_true(isnan(figure_in(".+", refused[i])));
}

static void notes_do_not_depend_on_how_the_bytes_arrive(void **state)
{
    (void)state;
    const char *text = "first 40\r\nno newline 17";
    uint64_t hash = notes_on("\\d+", text, 1000).digest.hash;
    for (size_t piece = 1; piece < strlen(text); piece++) {
        struct stream_notes notes = notes_on("\\d+", text, piece);
        assert_true(notes.reading.value == 17);
        assert_string_equal(notes.last_line, "no newline 17");
        assert_int_equal(notes.digest.hash, hash);
    }
}

static void line_endings_are_part_of_the_output(void **state)
{
    (void)state;
    const char *texts[] = {"ab", "ab\n", "ab\r", "ab\r\n", "a\nb", "\nab"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        for (size_t j = 0; j < i; j++)
            assert_int_not_equal(notes_on("a", texts[i], 1).digest.hash,
                                 notes_on("a", texts[j], 1).digest.hash);
}

static void a_line_may_be_longer_than_the_buffer(void **state)
{
    (void)state;
    static char text[(3 << 20) + 100];
    memset(text, 'x', sizeof text - 1);
    memcpy(text + sizeof text - 5, " =42", 5);
    assert_true(figure_in("=(\\d+)", text) == 42);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_last_match_gives_the_figure),
        cmocka_unit_test(numbers_are_read_or_refused_never_misread),
        cmocka_unit_test(notes_do_not_depend_on_how_the_bytes_arrive),
        cmocka_unit_test(line_endings_are_part_of_the_output),
        cmocka_unit_test(a_line_may_be_longer_than_the_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
