// A plot of a few quantities against a count, such as that of threads.
#pragma once

#include "cli/output/units.h"

#include <stdbool.h>
#include <stdio.h>

// A dot, and the range that a whisker shows. Any of them may be NAN.
struct mark {
    double value, low, high;
};

struct curve {
    const char *name;
    const struct mark *marks; // one for each place
};

struct curves {
    const char *title, *legend;
    const char *across;     // what the places count
    const unsigned *places; // ascending, and above zero
    size_t place_count;
    const struct curve *curves;
    size_t curve_count;
    bool from_zero; // otherwise the scale is logarithmic where the values are far apart
    struct figure (*show)(double), (*show_tick)(double);
};

void plot_curves(FILE *out, const struct curves *plot);
