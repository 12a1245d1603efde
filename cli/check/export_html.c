#include "cli/check/export_html.h"

#include "cli/check/chart.h"
#include "cli/check/print_schedule.h"
#include "cli/check/wording.h"
#include "cli/output/output.h"
#include "cli/output/page.h"
#include "cli/output/table.h"
#include "cli/output/units.h"
#include "cli/support/escape.h"

#include <stdlib.h>
#include <string.h>

static const char style_sheet[] = {
#include "stepper.css.inc"
};

static const char walk_script[] = {
#include "walk.js.inc"
};

static const char stepper_script[] = {
#include "stepper.js.inc"
};

// As the terminal has it. The script puts a stepper in its place.
static void put_schedule(FILE *out, const struct schedule *schedule)
{
    struct text_builder builder;
    print_schedule(begin_text(&builder), schedule);
    char *text = end_text(&builder);
    fputs("<pre class=\"card\">", out);
    for (char *rest = text, *line; (line = strsep(&rest, "\n")) && rest;) {
        put_html(out, line);
        fputc('\n', out);
    }
    fputs("</pre>", out);
    free(text);
}

static void put_section(FILE *out, const struct inquiry *inquiry, const struct verdict *verdict)
{
    bool fails = verdict->outcome == FAILS;
    char *heading = text_of("Under %s, %s", model_names[verdict->model],
                            fails ? finding_of(inquiry, verdict) : "try two threads yourself");
    fputs("<section class=\"fault\">\n", out);
    put_element(out, "h2", fails ? "bad" : "plain", heading);
    free(heading);
    fputs("<div>", out);
    if (fails)
        put_schedule(out, &verdict->schedule);
    fputs("</div>\n", out);
    json_t *chart = chart_of(inquiry, verdict);
    if (chart)
        put_script_data(out, chart);
    else
        put_element(out, "p", "caution",
                    "The explorer could not chart these states to step through.");
    json_decref(chart);
    fputs("</section>\n", out);
}

static void put_verdicts(FILE *out, const struct inquiry *inquiry)
{
    static const struct column columns[] = {
        {"model", LEFT},   {"property", LEFT},           {"verdict", LEFT},
        {"states", RIGHT}, {"bounds, or failure", LEFT}, {0}};
    struct table table = {.columns = columns};
    for (size_t i = 0; i < inquiry->count; i++) {
        const struct verdict *verdict = &inquiry->verdicts[i];
        add_cell(&table, PLAIN, "%s", model_names[verdict->model]);
        add_cell(&table, PLAIN, "%s", property_in_words(inquiry, verdict->property));
        add_cell(&table, outcome_style(verdict), "%s", outcome_in_words(verdict));
        add_cell(&table, FAINT, "%s", as_count((double)verdict->states).text);
        add_cell(&table, PLAIN, "%s", finding_of(inquiry, verdict));
    }
    fputs("<h2>Verdicts</h2>\n", out);
    put_html_table(out, &table);
    free_table(&table);
    put_element(out, "p", "faint", MODELS_LEGEND " " BOUNDS_LEGEND);
}

static bool is_a_new_failure(const struct inquiry *inquiry, const struct verdict *verdict)
{
    for (const struct verdict *earlier = inquiry->verdicts; earlier < verdict; earlier++)
        if (strcmp(finding_of(inquiry, earlier), finding_of(inquiry, verdict)) == 0)
            return false;
    return verdict->schedule.count > 0;
}

// A lock with no failure can be tried too, once under each model.
static bool gets_a_section(const struct inquiry *inquiry, const struct verdict *verdict)
{
    if (first_that(inquiry, FAILS))
        return verdict->outcome == FAILS && is_a_new_failure(inquiry, verdict);
    return verdict->outcome == HOLDS && verdict->search &&
           (verdict == inquiry->verdicts || verdict[-1].model != verdict->model);
}

static void put_page(FILE *out, const void *data)
{
    const struct inquiry *inquiry = data;
    begin_scripted_page(out, "check", inquiry->subject, style_sheet);
    put_element(out, "p", "headline", conclusion_of(inquiry));
    if (advice_on(inquiry))
        put_element(out, "p", "plain", advice_on(inquiry));
    for (size_t i = 0; i < inquiry->count; i++)
        if (gets_a_section(inquiry, &inquiry->verdicts[i]))
            put_section(out, inquiry, &inquiry->verdicts[i]);
    put_verdicts(out, inquiry);
    put_script(out, walk_script);
    put_script(out, stepper_script);
    end_page(out);
}

bool export_inquiry(const char *path, const struct inquiry *inquiry)
{
    return save_output(path, put_page, inquiry);
}
