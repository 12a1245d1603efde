#include "cli/check/export_html.h"

#include "cli/check/wording.h"
#include "cli/drawing/svg.h"
#include "cli/output/output.h"
#include "cli/output/page.h"
#include "cli/output/table.h"
#include "cli/output/units.h"
#include "cli/support/escape.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

// In pixels. Time runs down the page, a row for each step.
enum { ROW = 22, LETTER = 8, MARGIN = 14 };

struct layout {
    size_t gutter, lane; // widths
};

static struct layout layout_of(const struct schedule *schedule)
{
    size_t place = strlen("for ever"), text = strlen("thread 0");
    for (size_t i = 0; i < schedule->count; i++) {
        place = MAX(place, display_width(schedule->steps[i].place));
        text = MAX(text, display_width(schedule->steps[i].text));
    }
    return (struct layout){place * LETTER + 2UL * MARGIN, text * LETTER + 3UL * MARGIN};
}

static size_t x_of(struct layout layout, unsigned thread)
{
    return layout.gutter + thread * layout.lane;
}

// The middle of its row. One row is left for the headings, and one before a cycle.
static size_t y_of(const struct schedule *schedule, size_t step)
{
    return (step + 1 + (step >= schedule->cycle && schedule->cycle < schedule->count)) * ROW +
           ROW / 2;
}

static struct point at(size_t x, size_t y)
{
    return (struct point){(double)x, (double)y};
}

// The step at which a thread is no longer inside, or has nothing left in its buffer.
static size_t end_of_span(const struct schedule *schedule, size_t first)
{
    const struct step *start = &schedule->steps[first];
    int buffered = 0;
    for (size_t i = 0; i < schedule->count; i++) {
        const struct step *step = &schedule->steps[i];
        if (step->thread != start->thread)
            continue;
        buffered += (step->kind == BUFFERS) - (step->kind == LANDS);
        buffered = step->empties_buffer ? 0 : buffered;
        if (i > first && (start->kind == ENTERS ? step->kind == LEAVES : buffered <= 0))
            return i;
    }
    return schedule->count - 1;
}

static void put_span(const struct canvas *canvas, const struct schedule *schedule,
                     struct layout layout, size_t first)
{
    const struct step *start = &schedule->steps[first];
    size_t last = end_of_span(schedule, first);
    size_t x = x_of(layout, start->thread), top = y_of(schedule, first);
    size_t height = y_of(schedule, last) - top;
    if (start->kind == ENTERS)
        draw_box(canvas, "room", at(x - MARGIN / 2, top - ROW / 2),
                 at(layout.lane - MARGIN, height + ROW), 5, NULL);
    else
        draw_line(canvas, "buffer", at(x, top), at(x, top + height));
}

static void put_schedule(FILE *out, const struct schedule *schedule)
{
    struct layout layout = layout_of(schedule);
    size_t width = x_of(layout, schedule->threads), height = y_of(schedule, schedule->count);
    struct canvas canvas = {out, FIXED, (double)width, (double)height};
    fputs("<div class=\"card\">", out);
    begin_drawing(&canvas, "drawing schedule", "a column for each thread");
    for (unsigned thread = 0; thread < schedule->threads; thread++) {
        size_t x = x_of(layout, thread);
        draw_text(&canvas, "strong", at(x - 4, ROW / 2), "thread %u", thread);
        draw_line(&canvas, "rule", at(x, ROW), at(x, height));
    }
    if (schedule->cycle < schedule->count) {
        size_t y = y_of(schedule, schedule->cycle) - ROW;
        draw_text(&canvas, "strong bad", at(0, y), "for ever");
        draw_line(&canvas, "cycle", at(layout.gutter - MARGIN, y), at(width, y));
    }
    for (size_t i = 0; i < schedule->count; i++)
        if (schedule->steps[i].kind == ENTERS || schedule->steps[i].kind == BUFFERS)
            put_span(&canvas, schedule, layout, i);
    for (size_t i = 0; i < schedule->count; i++) {
        const struct step *step = &schedule->steps[i];
        const char *class_name = style_class(style_of(step));
        size_t x = x_of(layout, step->thread), y = y_of(schedule, i);
        draw_text(&canvas, "faint", at(0, y), "%s", step->place);
        draw_dot(&canvas, class_name, at(x, y), 3, NULL);
        draw_text(&canvas, class_name, at(x + MARGIN, y), "%s", step->text);
    }
    end_drawing(&canvas);
    fputs("</div>\n", out);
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

static void put_page(FILE *out, const void *data)
{
    const struct inquiry *inquiry = data;
    begin_page(out, "check", inquiry->subject);
    put_element(out, "p", "headline", conclusion_of(inquiry));
    if (advice_on(inquiry))
        put_element(out, "p", "plain", advice_on(inquiry));
    for (size_t i = 0; i < inquiry->count; i++) {
        const struct verdict *verdict = &inquiry->verdicts[i];
        if (!is_a_new_failure(inquiry, verdict))
            continue;
        char *heading =
            text_of("Under %s, %s", model_names[verdict->model], finding_of(inquiry, verdict));
        put_element(out, "h2", "bad", heading);
        free(heading);
        put_schedule(out, &verdict->schedule);
    }
    put_verdicts(out, inquiry);
    end_page(out);
}

bool export_inquiry(const char *path, const struct inquiry *inquiry)
{
    return save_output(path, put_page, inquiry);
}
