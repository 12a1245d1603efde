#include "cli/output/csv.h"

#include "cli/support/escape.h"

#include <math.h>

static bool begin_cell(struct csv_line *line, const char *heading)
{
    fprintf(line->out, "%s%s", line->begun ? "," : "", line->of_headings ? heading : "");
    line->begun = true;
    return !line->of_headings;
}

void csv_text(struct csv_line *line, const char *heading, const char *value)
{
    if (begin_cell(line, heading) && value)
        put_csv(line->out, value);
}

void csv_number(struct csv_line *line, const char *heading, double value)
{
    if (begin_cell(line, heading) && isfinite(value))
        fprintf(line->out, "%.12g", value);
}
