#include "cli/compare/comparison.h"

#include "cli/support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

// At this many acquisitions a second, even a microsecond for each is 1% of the run.
enum { HARDLY_LOCKS_BELOW = 10000 };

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

struct ratio ratio_of(const struct comparison *comparison, const struct contender *contender)
{
    const struct contender *baseline = comparison->contenders;
    bool comparable = contender != baseline && contender->standing == SOUND;
    enum quantity quantity = judged_quantity(comparison);
    return paired_ratio(contender->values[quantity], baseline->values[quantity],
                        comparable ? MIN(contender->runs, baseline->runs) : 0,
                        confidence_for_each(CONFIDENCE, comparison->count - 1));
}

enum verdict verdict_on(const struct comparison *comparison, const struct contender *contender)
{
    struct ratio ratio = ratio_of(comparison, contender);
    if (isnan(ratio.low))
        return NO_VERDICT;
    if (ratio.low <= 1 && ratio.high >= 1)
        return WITHIN_NOISE;
    return (ratio.estimate > 1) == comparison->higher_is_better ? BETTER : WORSE;
}

double most_acquisitions(const struct comparison *comparison)
{
    double most = NAN;
    for (size_t i = 0; i < comparison->count; i++)
        if (comparison->contenders[i].counted)
            most = fmax(most, (double)comparison->contenders[i].acquisitions);
    return most;
}

bool hardly_locks(const struct comparison *comparison)
{
    double seconds = summary_of(comparison->contenders, WALL).mean;
    return most_acquisitions(comparison) < HARDLY_LOCKS_BELOW * seconds;
}
