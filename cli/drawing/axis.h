// A plot's axis, with ticks at round numbers.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { MOST_TICKS = 5 };

struct axis {
    bool logarithmic; // where the values are above zero and far apart
    double low, high;
    double ticks[MOST_TICKS];
    size_t tick_count;
};

// Takes any finite range, an empty one too.
struct axis axis_for(double least, double most);

// From 0 at its low end to 100 at its high end. A value off the axis is put at its end.
double place_on(const struct axis *axis, double value);
