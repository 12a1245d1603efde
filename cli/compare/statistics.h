#pragma once

#include <stddef.h>

#define CONFIDENCE 0.95

struct summary {
    double mean, deviation, median, least, most; // NAN where there are too few values
};

struct summary summarise(const double *values, size_t count);

// The bound that |t| stays below with that confidence.
double students_t(double confidence, size_t freedom);

struct ratio {
    double estimate, low, high;
};

// The geometric mean of values[i] / baseline[i], with Student's interval on its logarithm. Taking
// the ratios round by round cancels the machine's drift. With one pair the bounds are NAN; with
// none, or with a value that is not above zero, so is the estimate.
struct ratio paired_ratio(const double *values, const double *baseline, size_t count,
                          double confidence);

// The confidence that each of `count` intervals needs for all to hold at once (Bonferroni).
double confidence_for_each(double together, size_t count);

// With fewer runs a side than this, chance alone puts all of one side's ahead of all of the other's
// too often for that confidence. Student's interval does not know: coarse figures, such as 9 and 9
// against 10 and 10, give it no width.
size_t fewest_runs_for(double confidence);

// The numbers below `count` in a new order, for a round of runs. The caller frees them.
size_t *shuffled(size_t count);
