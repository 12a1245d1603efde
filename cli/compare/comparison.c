#include "cli/compare/comparison.h"

#include "analysis/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

// At this many acquisitions a second, even a microsecond for each is 1% of the run.
enum { HARDLY_LOCKS_BELOW = 10000 };
// Waiting matters from that share too, unless it is no more than the first calls take to start up.
static const double WAITING_SHARE = 0.01, LEAST_WAITING = 1e-3;
// Starting a process takes about a millisecond, and varies by as much.
static const double SHORTEST_RUN = 20e-3;

const char *const standing_keys[] = {
    [SOUND] = "ok", [FAILED] = "failed", [OUT_OF_TIME] = "timed-out"};
const char *const likeness_keys[] = {
    [SAME] = "same", [DIFFERENT] = "differs", [VARIES_ON_GLIBC] = "varies"};
const char *const verdict_keys[] = {
    [WITHIN_NOISE] = "within-noise", [BETTER] = "better", [WORSE] = "worse"};

void add_contender(struct comparison *comparison, const char *name, const struct lock *lock)
{
    comparison->contenders =
        resize(comparison->contenders, comparison->count + 1, sizeof *comparison->contenders);
    struct contender *contender = &comparison->contenders[comparison->count++];
    *contender = (struct contender){.name = name, .lock = lock};
    for (int quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        contender->values[quantity] = allocate(comparison->rounds, sizeof(double));
}

void free_comparison(struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++) {
        free(comparison->contenders[i].failure);
        for (int quantity = 0; quantity < QUANTITY_COUNT; quantity++)
            free(comparison->contenders[i].values[quantity]);
    }
    free(comparison->contenders);
    free(comparison->failure_to_prepare);
    free(comparison->program.path);
    free_metric(comparison->metric);
}

enum quantity judged_quantity(const struct comparison *comparison)
{
    return comparison->metric ? METRIC : WALL;
}

struct summary summary_of(const struct contender *contender, enum quantity quantity)
{
    return summarise(contender->values[quantity], contender->runs);
}

static double confidence_of_each(const struct comparison *comparison)
{
    return confidence_for_each(CONFIDENCE, comparison->count - 1);
}

// The rounds in which it can be set beside the baseline.
static size_t pairs_of(const struct comparison *comparison, const struct contender *contender)
{
    const struct contender *baseline = comparison->contenders;
    bool comparable = contender != baseline && contender->standing == SOUND;
    return comparable ? MIN(contender->runs, baseline->runs) : 0;
}

struct ratio ratio_of(const struct comparison *comparison, const struct contender *contender)
{
    enum quantity quantity = judged_quantity(comparison);
    return paired_ratio(contender->values[quantity], comparison->contenders[0].values[quantity],
                        pairs_of(comparison, contender), confidence_of_each(comparison));
}

size_t runs_for_a_verdict(const struct comparison *comparison)
{
    return fewest_runs_for(confidence_of_each(comparison));
}

// Tied rounds show that the figure is coarse, and Student's interval is then too narrow. The other
// rounds must be so many that tosses of a coin would not all fall one way.
static bool mostly_ties(const struct comparison *comparison, const struct contender *contender)
{
    enum quantity quantity = judged_quantity(comparison);
    int pairs = (int)pairs_of(comparison, contender), untied = 0;
    for (int i = 0; i < pairs; i++)
        untied += contender->values[quantity][i] != comparison->contenders[0].values[quantity][i];
    return untied < pairs && ldexp(2, -untied) > 1 - confidence_of_each(comparison);
}

enum verdict verdict_on(const struct comparison *comparison, const struct contender *contender)
{
    if (pairs_of(comparison, contender) < runs_for_a_verdict(comparison))
        return NO_VERDICT;
    struct ratio ratio = ratio_of(comparison, contender);
    if (isnan(ratio.low))
        return NO_VERDICT;
    if ((ratio.low <= 1 && ratio.high >= 1) || mostly_ties(comparison, contender))
        return WITHIN_NOISE;
    return (ratio.estimate > 1) == comparison->higher_is_better ? BETTER : WORSE;
}

double acquisitions_of(const struct contender *contender)
{
    return contender->lock && contender->counts.known ? (double)contender->counts.acquisitions
                                                      : NAN;
}

double longest_wait_of(const struct contender *contender)
{
    return contender->counts.known ? contender->counts.longest_wait : NAN;
}

double most_acquisitions(const struct comparison *comparison)
{
    double most = NAN;
    for (size_t i = 0; i < comparison->count; i++)
        most = fmax(most, acquisitions_of(&comparison->contenders[i]));
    return most;
}

// On glibc, or failing that on the first lock that has a count.
static double waiting_in(const struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++)
        if (comparison->contenders[i].counts.known)
            return comparison->contenders[i].counts.waiting;
    return NAN;
}

bool hardly_locks(const struct comparison *comparison)
{
    double seconds = summary_of(comparison->contenders, WALL).mean;
    return most_acquisitions(comparison) < HARDLY_LOCKS_BELOW * seconds &&
           waiting_in(comparison) < fmax(WAITING_SHARE * seconds, LEAST_WAITING);
}

bool too_short_to_time(const struct comparison *comparison)
{
    return !comparison->metric && summary_of(comparison->contenders, WALL).least < SHORTEST_RUN;
}

const char *cause_of(const struct contender *contender)
{
    static const char usual[] = "program ";
    const char *failure = contender->failure;
    return failure && strncmp(failure, usual, strlen(usual)) == 0 ? failure + strlen(usual)
                                                                  : failure;
}
