#include "cli/launch/metric.h"

#include "analysis/memory.h"
#include "base/names.h"
#include "cli/support/errors.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

struct metric {
    const char *pattern;
    pcre2_code *code;
    pcre2_match_data *match;
};

struct metric *compile_metric(const char *pattern)
{
    if (*pattern == '\0')
        fail("--metric: the pattern is empty; try one such as '([\\d.]+) ops/s'");
    int error;
    size_t offset;
    pcre2_code *code =
        pcre2_compile((PCRE2_SPTR)pattern, PCRE2_ZERO_TERMINATED, 0, &error, &offset, NULL);
    if (!code) {
        PCRE2_UCHAR cause[128];
        pcre2_get_error_message(error, cause, sizeof cause);
        fail("--metric: bad regular expression '%s': %s at offset %zu", pattern, cause, offset);
    }
    struct metric *metric = allocate(1, sizeof *metric);
    *metric = (struct metric){pattern, code, pcre2_match_data_create_from_pattern(code, NULL)};
    if (!metric->match)
        fail("out of memory");
    return metric;
}

const char *pattern_of(const struct metric *metric)
{
    return metric->pattern;
}

void free_metric(struct metric *metric)
{
    if (!metric)
        return;
    pcre2_match_data_free(metric->match);
    pcre2_code_free(metric->code);
    free(metric);
}

// A comma may only separate thousands: 1,5 and 0,125 are refused, rather than misread.
static double number_in(const char *text)
{
    static const char digits[] = "0123456789";
    char plain[sizeof((struct reading){0}).text] = "";
    size_t length = 0, lead = strspn(text, digits);
    bool grouped = lead >= 1 && lead <= 3 && text[0] != '0';
    for (; *text; text++) {
        if (*text != ',')
            plain[length++] = *text;
        else if (!grouped || strspn(text + 1, digits) != 3)
            return NAN;
        grouped &= *text != '.';
    }
    char *end;
    double number = strtod(plain, &end);
    return end > plain && *end == '\0' && isfinite(number) ? number : NAN;
}

static struct reading read_figure(const char *text, size_t length)
{
    struct reading reading = {.matched = true};
    length = trim(&text, length);
    snprintf(reading.text, sizeof reading.text, "%.*s", (int)length, text);
    reading.value = strlen(reading.text) == length ? number_in(reading.text) : NAN;
    return reading;
}

void read_metric(const struct metric *metric, const char *line, size_t length,
                 struct reading *reading)
{
    const size_t *ends = pcre2_get_ovector_pointer(metric->match);
    for (size_t from = 0; from<length; from = ends[1]> from ? ends[1] : from + 1) {
        int groups = pcre2_match(metric->code, (PCRE2_SPTR)line, length, from, PCRE2_NOTEMPTY,
                                 metric->match, NULL);
        if (groups <= 0)
            return;
        // In 'a=(\d+)|b=(\d+)', the first group is the first that took part.
        int group = groups > 1;
        while (ends[2 * group] == PCRE2_UNSET)
            group++;
        *reading = read_figure(line + ends[2 * group], ends[2 * group + 1] - ends[2 * group]);
    }
}
