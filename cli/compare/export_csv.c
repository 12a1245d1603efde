// docs/command.md describes the format. Columns may be added; any other change needs a new version.
#include "cli/compare/export.h"

#include "cli/output/csv.h"
#include "cli/output/output.h"
#include "cli/support/escape.h"

#include <stdlib.h>

enum { FORMAT_VERSION = 1 };

static void put_line(struct csv_line *line, const struct comparison *comparison,
                     const struct contender *contender)
{
    struct ratio ratio = ratio_of(comparison, contender);
    struct summary metric =
        summarise(contender->values[METRIC], comparison->metric ? contender->runs : 0);
    char *command = shell_command(comparison->program.argv);
    csv_text(line, "lock", contender->name);
    csv_number(line, "runs", (double)contender->runs);
    csv_number(line, "wall_seconds", summary_of(contender, WALL).mean);
    csv_number(line, "wall_stddev", summary_of(contender, WALL).deviation);
    csv_number(line, "metric", metric.mean);
    csv_number(line, "metric_stddev", metric.deviation);
    csv_number(line, "longest_wait_seconds", longest_wait_of(contender));
    csv_number(line, "cpu_seconds", summary_of(contender, CPU).mean);
    csv_number(line, "context_switches", summary_of(contender, SWITCHES).mean);
    csv_number(line, "peak_memory_bytes", summary_of(contender, MEMORY).mean);
    csv_number(line, "acquisitions", acquisitions_of(contender));
    csv_text(line, "output", likeness_keys[contender->output]);
    csv_number(line, "ratio", ratio.estimate);
    csv_number(line, "ratio_low", ratio.low);
    csv_number(line, "ratio_high", ratio.high);
    csv_text(line, "verdict", verdict_keys[verdict_on(comparison, contender)]);
    csv_text(line, "status", standing_keys[contender->standing]);
    csv_text(line, "failure", cause_of(contender));
    csv_text(line, "command", command);
    csv_number(line, "version", FORMAT_VERSION);
    fputc('\n', line->out);
    free(command);
}

static void put_lines(FILE *out, const void *data)
{
    const struct comparison *comparison = data;
    put_line(&(struct csv_line){out, .of_headings = true}, comparison, comparison->contenders);
    for (size_t i = 0; i < comparison->count; i++)
        put_line(&(struct csv_line){.out = out}, comparison, &comparison->contenders[i]);
}

bool export_csv(const char *path, const struct comparison *comparison)
{
    return save_output(path, put_lines, comparison);
}
