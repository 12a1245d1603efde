#include "cli/compare/statistics.h"

#include "cli/support/memory.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

struct summary summarise(const double *values, size_t count)
{
    if (count == 0)
        return (struct summary){NAN, NAN, NAN, NAN, NAN};
    double *scratch = memcpy(allocate(count, sizeof *values), values, count * sizeof *values);
    struct summary summary = {
        .mean = gsl_stats_mean(values, 1, count),
        .deviation = count > 1 ? gsl_stats_sd(values, 1, count) : NAN,
        .median = gsl_stats_median(scratch, 1, count),
        .least = gsl_stats_min(values, 1, count),
        .most = gsl_stats_max(values, 1, count),
    };
    free(scratch);
    return summary;
}

struct ratio paired_ratio(const double *values, const double *baseline, size_t count,
                          double confidence)
{
    for (size_t i = 0; i < count; i++)
        if (!(values[i] > 0 && baseline[i] > 0))
            return (struct ratio){NAN, NAN, NAN};

    double *logarithms = allocate(count, sizeof *logarithms);
    for (size_t i = 0; i < count; i++)
        logarithms[i] = log(values[i]) - log(baseline[i]);
    struct summary summary = summarise(logarithms, count);
    free(logarithms);

    double margin = NAN;
    if (count > 1)
        margin = gsl_cdf_tdist_Qinv((1 - confidence) / 2, (double)(count - 1)) * summary.deviation /
                 sqrt((double)count);
    return (struct ratio){exp(summary.mean), exp(summary.mean - margin),
                          exp(summary.mean + margin)};
}

double confidence_for_each(double together, size_t count)
{
    return count > 1 ? 1 - (1 - together) / (double)count : together;
}
