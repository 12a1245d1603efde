#include "cli/bench/survey.h"

#include "analysis/memory.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

const char *const gauge_keys[] = {
    [THROUGHPUT] = "per_second",       [CORES_BUSY] = "cores_busy",
    [LEAST_SHARE] = "least_share",     [WAIT_P99] = "wait_p99_seconds",
    [WAIT_P999] = "wait_p999_seconds", [WAIT_MAX] = "wait_max_seconds"};

const char *const status_keys[] = {
    [MEASURED] = "ok", [NOT_SERVED] = "skipped", [BROKEN] = "failed", [TOO_SLOW] = "timed-out"};

void lay_out_series(struct survey *survey)
{
    survey->series_count = survey->thread_counts * survey->locks.count;
    survey->series = allocate(survey->series_count, sizeof *survey->series);
    for (size_t i = 0; i < survey->series_count; i++) {
        struct series *series = &survey->series[i];
        series->lock = survey->locks.locks[i % survey->locks.count];
        series->threads = survey->threads[i / survey->locks.count];
        for (int gauge = 0; gauge < GAUGE_COUNT; gauge++)
            series->values[gauge] = allocate(survey->rounds, sizeof(double));

        unsigned most = series->lock->algorithm ? series->lock->algorithm->max_threads : 0;
        if (most != 0 && series->threads > most)
            give_up_on(series, NOT_SERVED, text_of("serves at most %u threads", most));
    }
}

void free_survey(struct survey *survey)
{
    for (size_t i = 0; i < survey->series_count; i++) {
        free(survey->series[i].remark);
        for (int gauge = 0; gauge < GAUGE_COUNT; gauge++)
            free(survey->series[i].values[gauge]);
    }
    free(survey->series);
    free(survey->threads);
    free(survey->locks.locks);
}

void give_up_on(struct series *series, enum status status, char *remark)
{
    series->status = status;
    series->remark = remark;
    series->runs = 0;
}

struct summary summary_in(const struct series *series, enum gauge gauge)
{
    return summarise(series->values[gauge], series->runs);
}

const struct lock *baseline_of(const struct survey *survey)
{
    for (size_t i = 0; i < survey->locks.count; i++)
        if (!survey->locks.locks[i]->algorithm)
            return survey->locks.locks[i];
    return survey->locks.locks[0];
}

struct ratio ratio_in(const struct survey *survey, const struct series *series)
{
    const struct series *baseline = survey->series;
    while (baseline->lock != baseline_of(survey) || baseline->threads != series->threads)
        baseline++;
    if (baseline == series)
        return (struct ratio){NAN, NAN, NAN};
    return paired_ratio(series->values[THROUGHPUT], baseline->values[THROUGHPUT],
                        MIN(series->runs, baseline->runs), CONFIDENCE);
}
