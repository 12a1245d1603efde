#include "cli/bench/runs.h"

#include "cli/launch/runner.h"
#include "cli/output/terminal.h"
#include "cli/output/units.h"
#include "cli/own/kit.h"
#include "cli/own/own_lock.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Reading the clock around each acquisition changes the contention, so waits have runs of their
// own.
enum purpose { WATCHING, COUNTING, TIMING_WAITS };

// As the workload program names them.
static const struct {
    const char *name;
    enum purpose purpose;
    double scale;
} gauges[GAUGE_COUNT] = {
    [THROUGHPUT] = {"per_second", COUNTING, 1},
    [CORES_BUSY] = {"cores_busy", COUNTING, 1},
    [LEAST_SHARE] = {"least_share", COUNTING, 1},
    [WAIT_P99] = {"wait_p99_ns", TIMING_WAITS, 1e-9},
    [WAIT_P999] = {"wait_p999_ns", TIMING_WAITS, 1e-9},
    [WAIT_MAX] = {"wait_max_ns", TIMING_WAITS, 1e-9},
};

struct bench {
    struct survey *survey;
    unsigned steps_per_microsecond; // as the first run found it, so that all do the same work
    size_t done, planned;           // rounds of all the series
};

// From a line of NAME=VALUE. NAN if it is not there.
static double figure_in(const char *line, const char *name)
{
    const char *found = strstr(line, name);
    return found && found[strlen(name)] == '=' ? strtod(found + strlen(name) + 1, NULL) : NAN;
}

static void run_workload(struct bench *bench, const struct series *series, enum purpose purpose,
                         struct outcome *outcome)
{
    struct survey *survey = bench->survey;
    const struct lock *lock = purpose == WATCHING ? series->lock : unwatched(series->lock);
    char *argv[] = {in_kit("workload"),
                    text_of("workload=%s", survey->mutexes > 1 ? "random" : "fixed"),
                    text_of("threads=%u", series->threads),
                    text_of("mutexes=%u", survey->mutexes),
                    text_of("inside=%u", survey->inside),
                    text_of("outside=%u", survey->outside),
                    text_of("milliseconds=%u", survey->milliseconds),
                    text_of("time_waits=%d", purpose == TIMING_WAITS),
                    text_of("steps_per_microsecond=%u", bench->steps_per_microsecond),
                    NULL};
    struct trial trial = {
        .program = &(struct program){argv[0], argv},
        .launch = {.lock = lock->algorithm ? lock : NULL,
                   .wait = survey->wait,
                   .routes = "",
                   .profile = "",
                   .verbose = "0",
                   .tally = ""},
        .timeout = survey->milliseconds / 1e3 + survey->timeout,
        .output = READ_OUTPUT,
    };
    survey->interruption = run_trial(&trial, outcome);
    for (char **word = argv; *word; word++)
        free(*word);
}

// Returns whether it ran well. Otherwise the series says why not, or the survey is interrupted.
static bool attempt(struct bench *bench, struct series *series, enum purpose purpose)
{
    struct outcome outcome;
    run_workload(bench, series, purpose, &outcome);
    if (bench->survey->interruption)
        return false;
    const char *figures = outcome.measured.output.last_line;
    const char *complaint = outcome.measured.errors.last_line;
    if (outcome.ending == TIMED_OUT)
        give_up_on(series, TOO_SLOW,
                   text_of("had not finished %s after the end of a run",
                           as_duration(bench->survey->timeout).text));
    else if (outcome.ending == ENDED && outcome.measured.status != 0)
        give_up_on(series, BROKEN, fate_in_words(&outcome.measured));
    else if (outcome.ending != ENDED || isnan(figure_in(figures, "per_second")))
        give_up_on(series, BROKEN, text_of("could not be measured"));
    else if (series->lock->algorithm && figure_in(figures, "preloaded") != 1)
        give_up_on(series, BROKEN, text_of("was not loaded: %s", complaint));
    else if (strncmp(complaint, "doorway:", strlen("doorway:")) == 0)
        give_up_on(series, BROKEN, text_of("did not run as asked: %s", complaint));
    if (series->status != MEASURED)
        return false;

    bench->steps_per_microsecond = (unsigned)figure_in(figures, "steps_per_microsecond");
    for (int gauge = 0; gauge < GAUGE_COUNT; gauge++)
        if (gauges[gauge].purpose == purpose)
            series->values[gauge][series->runs] =
                figure_in(figures, gauges[gauge].name) * gauges[gauge].scale;
    return true;
}

static void show_bar(const struct bench *bench, const struct series *series)
{
    static const char full[] = "####################", empty[] = "....................";
    int filled = (int)(strlen(full) * bench->done / bench->planned);
    show_progress("[%.*s%s] %3zu%%  %s, %u thread%s (Ctrl-C keeps what is measured)", filled, full,
                  empty + filled, 100 * bench->done / bench->planned, series->lock->name,
                  series->threads, series->threads == 1 ? "" : "s");
}

// A lock from a file is timed with no watch on its exclusion, and so has one run under it first.
static void take_turn(struct bench *bench, struct series *series)
{
    if (series->status != MEASURED || bench->survey->interruption)
        return;
    show_bar(bench, series);
    bool needs_watching = series->runs == 0 && unwatched(series->lock) != series->lock;
    if (needs_watching && !attempt(bench, series, WATCHING))
        return;
    if (attempt(bench, series, COUNTING) && attempt(bench, series, TIMING_WAITS))
        series->runs++;
}

// The locks that are compared follow one another, in a new order each time.
void run_survey(struct survey *survey)
{
    struct bench bench = {survey, .planned = survey->rounds * survey->series_count};
    size_t locks = survey->locks.count;
    for (size_t i = 0; i < locks; i++)
        unwatched(survey->locks.locks[i]); // builds it, while Ctrl-C still ends the command
    begin_trials();
    while (bench.done < bench.planned && !survey->interruption) {
        struct series *rivals = &survey->series[bench.done % survey->series_count];
        size_t *order = shuffled(locks);
        for (size_t i = 0; i < locks; i++, bench.done++)
            take_turn(&bench, &rivals[order[i]]);
        free(order);
    }
    clear_progress();
}
