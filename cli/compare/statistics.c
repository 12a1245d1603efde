#include "cli/compare/statistics.h"

#include "analysis/memory.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static int ascending(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

struct summary summarise(const double *values, size_t count)
{
    if (count == 0)
        return (struct summary){NAN, NAN, NAN, NAN, NAN};
    double mean = 0, squares = 0; // Welford's way: equal values give a deviation of exactly 0
    for (size_t i = 0; i < count; i++) {
        double step = values[i] - mean;
        mean += step / (double)(i + 1);
        squares += step * (values[i] - mean);
    }
    double *sorted = memcpy(allocate(count, sizeof *values), values, count * sizeof *values);
    qsort(sorted, count, sizeof *sorted, ascending);
    struct summary summary = {
        .mean = mean,
        .deviation = count > 1 ? sqrt(squares / (double)(count - 1)) : NAN,
        .median = sorted[(count - 1) / 2] / 2 + sorted[count / 2] / 2,
        .least = sorted[0],
        .most = sorted[count - 1],
    };
    free(sorted);
    return summary;
}

// The chance that |t| is below sqrt(freedom) * tan(angle). For whole degrees of freedom it is a
// finite sum of powers of the cosine.
static double chance_within(double angle, size_t freedom)
{
    bool odd = freedom % 2;
    double cosine = cos(angle), sum = 0, term = odd ? cosine : 1;
    for (size_t power = odd; power + 2 <= freedom; power += 2) {
        sum += term;
        term *= cosine * cosine * (double)(power + 1) / (double)(power + 2);
    }
    return odd ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

double students_t(double confidence, size_t freedom)
{
    double low = 0, high = M_PI_2;
    for (int halving = 0; halving < 50; halving++) {
        double middle = (low + high) / 2;
        if (chance_within(middle, freedom) < confidence)
            low = middle;
        else
            high = middle;
    }
    return sqrt((double)freedom) * tan(high);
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
        margin = students_t(confidence, count - 1) * summary.deviation / sqrt((double)count);
    return (struct ratio){exp(summary.mean), exp(summary.mean - margin),
                          exp(summary.mean + margin)};
}

double confidence_for_each(double together, size_t count)
{
    return count > 1 ? 1 - (1 - together) / (double)count : together;
}

size_t fewest_runs_for(double confidence)
{
    size_t runs = 1;
    for (double orders = 2; 2 / orders > 1 - confidence; runs++) // 2 * runs choose runs
        orders *= (double)(4 * runs + 2) / (double)(runs + 1);
    return runs;
}

size_t *shuffled(size_t count)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    unsigned seed = (unsigned)now.tv_nsec;
    size_t *order = allocate(count, sizeof *order);
    for (size_t i = 0; i < count; i++) {
        size_t place = (size_t)rand_r(&seed) % (i + 1);
        order[i] = order[place];
        order[place] = i;
    }
    return order;
}
