#include "cli/output/units.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static int decimals_for(double value)
{
    return fabs(value) >= 99.95 ? 0 : fabs(value) >= 9.995 ? 1 : 2;
}

// `value` is in the first unit, which is never split.
static struct figure scaled(double value, double step, const char *const units[])
{
    size_t unit = 0;
    for (; fabs(value) >= 999.5 && units[unit + 1]; unit++)
        value /= step;
    struct figure figure;
    snprintf(figure.text, sizeof figure.text, "%.*f %s", unit == 0 ? 0 : decimals_for(value), value,
             units[unit]);
    return figure;
}

struct figure as_duration(double seconds)
{
    return scaled(seconds * 1e9, 1000, (const char *const[]){"ns", "µs", "ms", "s", NULL});
}

struct figure as_bytes(double bytes)
{
    return scaled(bytes, 1024, (const char *const[]){"B", "KiB", "MiB", "GiB", "TiB", NULL});
}

struct figure as_count(double count)
{
    struct figure figure = {0};
    if (!(fabs(count) < 1e15)) {
        snprintf(figure.text, sizeof figure.text, "%.3g", count);
        return figure;
    }
    char digits[20];
    snprintf(digits, sizeof digits, "%.0f", count);
    char *out = figure.text;
    for (const char *digit = digits; *digit; digit++) {
        *out++ = *digit;
        if (*digit != '-' && digit[1] && strlen(digit + 1) % 3 == 0)
            *out++ = ',';
    }
    return figure;
}

struct figure as_number(double number)
{
    if (fabs(number) >= 99.95)
        return as_count(number);
    struct figure figure;
    if (fabs(number) >= 1)
        snprintf(figure.text, sizeof figure.text, "%.*f", decimals_for(number), number);
    else
        snprintf(figure.text, sizeof figure.text, "%.3g", number);
    return figure;
}

struct figure as_ratio(double ratio)
{
    if (ratio >= 1)
        return as_number(ratio);
    struct figure figure;
    snprintf(figure.text, sizeof figure.text, ratio >= 0.1 ? "%.2f" : "%.2g", ratio);
    return figure;
}

static struct figure briefly(double value, const char *const units[])
{
    size_t unit = 0;
    for (; fabs(value) >= 999.95 && units[unit + 1]; unit++)
        value /= 1000;
    struct figure figure;
    snprintf(figure.text, sizeof figure.text, "%g%s", value, units[unit]);
    return figure;
}

struct figure as_round_duration(double seconds)
{
    return briefly(seconds * 1e9, (const char *const[]){" ns", " µs", " ms", " s", NULL});
}

struct figure as_round_number(double number)
{
    return briefly(number, (const char *const[]){"", "k", "M", "G", "T", NULL});
}
