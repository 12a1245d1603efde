#include "cli/check/report.h"

#include "cli/check/print_schedule.h"
#include "cli/check/wording.h"
#include "cli/output/units.h"

#include <string.h>

// Each line is printed as soon as it is known, so the widths are fixed.
static void print_verdict(const struct inquiry *inquiry, void *out)
{
    const struct verdict *verdict = &inquiry->verdicts[inquiry->count - 1];
    int width = (int)strlen(property_in_words(inquiry, PROMISE));
    if (verdict == inquiry->verdicts)
        fprintf(out, "model  %-*s  verdict        states  bounds, or failure\n", width, "property");
    const char *outcome = outcome_in_words(verdict);
    fprintf(out, "%-5s  %-*s  ", model_names[verdict->model], width,
            property_in_words(inquiry, verdict->property));
    put_styled(out, outcome_style(verdict), outcome);
    fprintf(out, "%*s  ", (int)(strlen("verdict        states") - strlen(outcome)),
            as_count((double)verdict->states).text);
    put_styled(out, PLAIN, finding_of(inquiry, verdict));
    fputc('\n', out);
    fflush(out);
}

void hold_inquiry_aloud(FILE *out, struct inquiry *inquiry)
{
    hold_inquiry(inquiry, print_verdict, out);
}

void print_conclusion(FILE *out, const struct inquiry *inquiry)
{
    fputc('\n', out);
    put_styled(out, FAINT, MODELS_LEGEND);
    fputc('\n', out);
    put_styled(out, FAINT, BOUNDS_LEGEND);
    fputs("\n\n", out);
    const struct verdict *failure = first_that(inquiry, FAILS);
    if (failure && failure->schedule.count > 0) {
        fprintf(out, "The shortest schedule found, under %s:\n\n", model_names[failure->model]);
        print_schedule(out, &failure->schedule);
        put_styled(out, BAD, "✗ ");
        put_styled(out, BAD, finding_of(inquiry, failure));
        fputs("\n\n", out);
    }
    put_styled(out, STRONG, conclusion_of(inquiry));
    fputc('\n', out);
    if (advice_on(inquiry))
        fprintf(out, "%s\n", advice_on(inquiry));
}
