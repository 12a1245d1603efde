// docs/command.md describes the format. Columns may be added; any other change needs a new version.
#include "cli/compare/export.h"

#include "cli/output/output.h"
#include "cli/support/escape.h"

#include <math.h>
#include <stdlib.h>

enum { FORMAT_VERSION = 1 };

// Each cell names its column, so that the same code writes the line of headings.
struct line {
    FILE *out;
    bool of_headings;
    const char *separator;
};

static bool begin_cell(struct line *line, const char *heading)
{
    fprintf(line->out, "%s%s", line->separator, line->of_headings ? heading : "");
    line->separator = ",";
    return !line->of_headings;
}

static void text(struct line *line, const char *heading, const char *value)
{
    if (begin_cell(line, heading) && value)
        put_csv(line->out, value);
}

static void number(struct line *line, const char *heading, double value)
{
    if (begin_cell(line, heading) && isfinite(value))
        fprintf(line->out, "%.12g", value);
}

static void put_line(struct line *line, const struct comparison *comparison,
                     const struct contender *contender)
{
    struct ratio ratio = ratio_of(comparison, contender);
    struct summary metric =
        summarise(contender->values[METRIC], comparison->metric ? contender->runs : 0);
    char *command = shell_command(comparison->program.argv);
    text(line, "lock", contender->name);
    number(line, "runs", (double)contender->runs);
    number(line, "wall_seconds", summary_of(contender, WALL).mean);
    number(line, "wall_stddev", summary_of(contender, WALL).deviation);
    number(line, "metric", metric.mean);
    number(line, "metric_stddev", metric.deviation);
    number(line, "longest_wait_seconds", longest_wait_of(contender));
    number(line, "cpu_seconds", summary_of(contender, CPU).mean);
    number(line, "context_switches", summary_of(contender, SWITCHES).mean);
    number(line, "peak_memory_bytes", summary_of(contender, MEMORY).mean);
    number(line, "acquisitions", acquisitions_of(contender));
    text(line, "output", likeness_keys[contender->output]);
    number(line, "ratio", ratio.estimate);
    number(line, "ratio_low", ratio.low);
    number(line, "ratio_high", ratio.high);
    text(line, "verdict", verdict_keys[verdict_on(comparison, contender)]);
    text(line, "status", standing_keys[contender->standing]);
    text(line, "failure", cause_of(contender));
    text(line, "command", command);
    number(line, "version", FORMAT_VERSION);
    fputc('\n', line->out);
    free(command);
}

static void put_lines(FILE *out, const void *data)
{
    const struct comparison *comparison = data;
    put_line(&(struct line){out, true, ""}, comparison, comparison->contenders);
    for (size_t i = 0; i < comparison->count; i++)
        put_line(&(struct line){out, false, ""}, comparison, &comparison->contenders[i]);
}

bool export_csv(const char *path, const struct comparison *comparison)
{
    return save_output(path, put_lines, comparison);
}
