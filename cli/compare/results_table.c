#include "cli/compare/results_table.h"

#include "analysis/memory.h"
#include "cli/output/units.h"

#include <math.h>

#define NOTHING "-"

enum {
    LOCK,
    FIGURE,
    WALL_TIME,
    LONGEST_WAIT,
    CPU_TIME,
    CONTEXT_SWITCHES,
    PEAK,
    ACQUISITIONS,
    OUTPUT,
    RATIO,
    VERDICT,
    COLUMN_COUNT
};

static const struct column all_columns[] = {
    [LOCK] = {"lock", LEFT},
    [FIGURE] = {"metric", RIGHT},
    [WALL_TIME] = {"wall time", RIGHT},
    [LONGEST_WAIT] = {"longest wait", RIGHT},
    [CPU_TIME] = {"CPU time", RIGHT},
    [CONTEXT_SWITCHES] = {"switches", RIGHT},
    [PEAK] = {"memory", RIGHT},
    [ACQUISITIONS] = {"acquisitions", RIGHT},
    [OUTPUT] = {"output", RIGHT},
    [RATIO] = {"ratio to glibc", RIGHT},
    [VERDICT] = {"verdict", LEFT},
};

struct label label_of(const struct comparison *comparison, const struct contender *contender)
{
    if (contender->standing != SOUND)
        return (struct label){BAD, contender->standing == FAILED ? "failed" : "timed out"};
    if (!contender->lock)
        return (struct label){FAINT, "baseline"};
    switch (verdict_on(comparison, contender)) {
    case BETTER:
        return (struct label){GOOD, comparison->metric ? "better" : "faster"};
    case WORSE:
        return (struct label){BAD, comparison->metric ? "worse" : "slower"};
    case WITHIN_NOISE:
        return (struct label){PLAIN, "within noise"};
    default:
        return (struct label){FAINT, "no verdict"};
    }
}

void add_figure(struct table *table, double value, struct figure (*show)(double))
{
    if (isnan(value))
        add_cell(table, FAINT, NOTHING);
    else
        add_cell(table, PLAIN, "%s", show(value).text);
}

static void add_mean(struct table *table, struct summary summary, struct figure (*show)(double),
                     bool with_spread)
{
    double spread = 100 * summary.deviation / fabs(summary.mean);
    if (with_spread && isfinite(spread))
        add_cell(table, PLAIN, "%s ±%2.0f%%", show(summary.mean).text, spread);
    else
        add_figure(table, summary.mean, show);
}

void add_ratio(struct table *table, struct ratio ratio)
{
    if (isnan(ratio.estimate))
        add_cell(table, FAINT, NOTHING);
    else if (isnan(ratio.low))
        add_cell(table, PLAIN, "%s", as_ratio(ratio.estimate).text);
    else
        add_cell(table, PLAIN, "%s (%s–%s)", as_ratio(ratio.estimate).text,
                 as_ratio(ratio.low).text, as_ratio(ratio.high).text);
}

static void add_output(struct table *table, const struct contender *contender)
{
    if (!contender->lock || contender->output == UNCHECKED)
        add_cell(table, FAINT, NOTHING);
    else if (contender->output == SAME)
        add_cell(table, PLAIN, "same");
    else
        add_cell(table, BAD, "differs");
}

// Where glibc's own output varies, or no lock printed any, a match would say nothing.
static bool shows_output(const struct comparison *comparison)
{
    bool differs = false;
    for (size_t i = 0; i < comparison->count; i++)
        differs |= comparison->contenders[i].output == DIFFERENT;
    return differs ||
           (comparison->contenders[0].output == SAME && comparison->expected_output.length > 0);
}

static void add_row(struct table *table, const struct comparison *comparison,
                    const struct contender *contender)
{
    add_cell(table, STRONG, "%s", contender->name);
    if (comparison->metric)
        add_mean(table, summary_of(contender, METRIC), as_number, true);
    add_mean(table, summary_of(contender, WALL), as_duration, !comparison->metric);
    add_figure(table, longest_wait_of(contender), as_duration);
    add_figure(table, summary_of(contender, CPU).mean, as_duration);
    add_figure(table, summary_of(contender, SWITCHES).mean, as_count);
    add_figure(table, summary_of(contender, MEMORY).mean, as_bytes);
    add_figure(table, acquisitions_of(contender), as_count);
    if (shows_output(comparison))
        add_output(table, contender);
    add_ratio(table, ratio_of(comparison, contender));
    struct label label = label_of(comparison, contender);
    add_cell(table, label.style, "%s", label.words);
}

struct table results_table(const struct comparison *comparison)
{
    struct column *columns = allocate(COLUMN_COUNT + 1, sizeof *columns), *next = columns;
    for (int i = 0; i < COLUMN_COUNT; i++)
        if ((i != FIGURE || comparison->metric) && (i != OUTPUT || shows_output(comparison)))
            *next++ = all_columns[i];
    struct table table = {.columns = columns};
    for (size_t i = 0; i < comparison->count; i++)
        add_row(&table, comparison, &comparison->contenders[i]);
    return table;
}
