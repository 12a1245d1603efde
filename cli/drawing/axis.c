#include "cli/drawing/axis.h"

#include <math.h>

// The round numbers ..., 0.5, 1, 2, 5, 10, ..., counted from 1.
static double round_number(int position)
{
    static const double steps[] = {1, 2, 5};
    int decade = (int)floor(position / 3.0);
    return steps[position - 3 * decade] * pow(10, decade);
}

static void tick_linearly(struct axis *axis)
{
    double span = axis->high - axis->low;
    int position = 3 * (int)floor(log10(span / MOST_TICKS));
    while (floor(axis->high / round_number(position)) - ceil(axis->low / round_number(position)) >=
           MOST_TICKS)
        position++;
    double step = round_number(position), first = ceil(axis->low / step);
    for (int i = 0; i < MOST_TICKS && (first + i) * step <= axis->high; i++)
        axis->ticks[axis->tick_count++] = (first + i) * step;
}

// Every round number if they fit, else every power of ten, every second one, and so on.
static void tick_logarithmically(struct axis *axis)
{
    int first = 3 * (int)floor(log10(axis->low));
    for (int stride = 1;; stride = stride == 1 ? 3 : stride + 3) {
        size_t count = 0;
        for (int position = first; round_number(position) <= axis->high; position++)
            if (position % stride == 0 && round_number(position) >= axis->low &&
                count++ < MOST_TICKS)
                axis->ticks[count - 1] = round_number(position);
        if (count <= MOST_TICKS) {
            axis->tick_count = count;
            return;
        }
    }
}

struct axis axis_for(double least, double most)
{
    const double margin = 0.04, limit = 1e100;
    least = fmin(fmax(least, -limit), limit);
    most = fmin(fmax(most, -limit), limit);
    struct axis axis = {.logarithmic = least > 1 / limit && most > 6 * least};
    if (axis.logarithmic) {
        double factor = pow(most / least, margin);
        axis.low = least / factor;
        axis.high = most * factor;
        tick_logarithmically(&axis);
    } else {
        // Never so narrow that ticks of three digits would read the same.
        double room = fmax(fmax(margin * (most - least), 0.021 * fabs(most)), 1 / limit);
        axis.low = least - room;
        axis.high = most + room;
        tick_linearly(&axis);
    }
    return axis;
}

double place_on(const struct axis *axis, double value)
{
    value = fmin(fmax(value, axis->low), axis->high);
    if (axis->logarithmic)
        return 100 * log(value / axis->low) / log(axis->high / axis->low);
    return 100 * (value - axis->low) / (axis->high - axis->low);
}
