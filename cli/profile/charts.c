#include "cli/profile/charts.h"

#include "cli/drawing/axis.h"
#include "cli/drawing/bars.h"
#include "cli/drawing/svg.h"
#include "cli/output/page.h"
#include "cli/profile/words.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

enum { MOST_COLUMNS = 200, TOP = 22, FLOOR = 122, HEIGHT = 146, DECADES = 8 };

// The mean of the slices that a column covers.
static double waiting_in(const struct time_axis *axis, size_t column, size_t columns)
{
    size_t first = column * axis->count / columns, end = (column + 1) * axis->count / columns;
    double sum = 0;
    for (size_t i = first; i < end; i++)
        sum += axis->slices[i].waiting;
    return sum / (double)(end - first);
}

static void draw_columns(const struct canvas *canvas, const struct forecast *forecast,
                         size_t columns, double most)
{
    const struct history *history = forecast->history;
    double width = 100.0 / (double)columns;
    for (size_t column = 0; column < columns; column++) {
        double waiting = waiting_in(&forecast->axis, column, columns);
        double height = (FLOOR - TOP) * waiting / most;
        if (height < 0.1)
            continue;
        char *tip = text_of(
            "%s waiting at %s", as_number(waiting).text,
            as_nanoseconds(history->offset_ns + history->length_ns / columns * column).text);
        draw_box(canvas, "turn", (struct point){width * (double)column, FLOOR - height},
                 (struct point){width, height}, 0, tip);
        free(tip);
    }
}

static void draw_ticks(const struct canvas *canvas, const struct history *history)
{
    double from = (double)history->offset_ns / 1e9, length = (double)history->length_ns / 1e9;
    struct axis axis = axis_for(0, length);
    draw_line(canvas, "wait", (struct point){0, FLOOR}, (struct point){100, FLOOR});
    double step = (axis.ticks[1] - axis.ticks[0]) / (axis.ticks[2] > length ? 2 : 1);
    for (int i = 0; step > 0 && i <= 2 * MOST_TICKS; i++) {
        double time = (ceil(from / step) + i) * step, x = 100 * (time - from) / length;
        if (x > 100)
            break;
        draw_line(canvas, "wait", (struct point){x, FLOOR}, (struct point){x, FLOOR + 5});
        draw_text(canvas,
                  x < 5    ? "tick"
                  : x > 95 ? "tick last"
                           : "tick middle",
                  (struct point){x, FLOOR + 15}, "%.6g s", time);
    }
}

void put_time_axis(FILE *out, const struct ranking *ranking)
{
    const struct forecast *forecast = ranking->run.chief;
    if (!forecast || !forecast->history->has_log)
        return;
    const struct time_axis *axis = &forecast->axis;
    size_t columns = MIN(axis->count, MOST_COLUMNS);
    double most = 0, length_ns = (double)forecast->history->length_ns;
    for (size_t column = 0; column < columns; column++)
        most = fmax(most, waiting_in(axis, column, columns));
    if (most == 0)
        return;
    most = fmax(ceil(most - 0.01), 1);

    put_element(out, "h2", "plain", "When threads waited");
    put_element(
        out, "p", "faint",
        "How many of the threads that count were waiting for a lock. The shaded spells were "
        "lock-bound.");
    fputs("<div class=\"card\">", out);
    struct canvas canvas = {out, ELASTIC, 100, HEIGHT};
    begin_drawing(&canvas, "drawing time-axis", "Waiting threads, over the time of the run");
    for (size_t i = 0; i < axis->spells.count; i++) {
        const struct spell *spell = axis->spells.items[i];
        draw_box(
            &canvas, "spell", (struct point){100 * (double)spell->from_ns / length_ns, TOP},
            (struct point){100 * (double)(spell->to_ns - spell->from_ns) / length_ns, FLOOR - TOP},
            0, NULL);
    }
    draw_line(&canvas, "rule", (struct point){0, TOP}, (struct point){100, TOP});
    draw_text(&canvas, "tick", (struct point){0, TOP - 10}, "%.0f thread%s", most,
              most == 1 ? "" : "s");
    draw_columns(&canvas, forecast, columns, most);
    draw_ticks(&canvas, forecast->history);
    end_drawing(&canvas);
    fputs("</div>\n", out);
}

void put_spread(FILE *out, const struct ranking *ranking)
{
    static const char *const names[DECADES] = {"under 1 µs",  "1 to 10 µs", "10 to 100 µs",
                                               "0.1 to 1 ms", "1 to 10 ms", "10 to 100 ms",
                                               "0.1 to 1 s",  "1 s or more"};
    uint64_t sums[DECADES] = {0}, total = 0;
    size_t first = DECADES, last = 0;
    for (size_t i = 0; i < ranking->histories.count; i++) {
        const struct history *history = ranking->histories.items[i];
        for (size_t k = 0; history->has_log && k < history->delays.count; k++) {
            const struct delay *delay = delay_at(history, k);
            if (!delay->gain)
                continue;
            size_t decade = 0;
            for (uint64_t us = delay->length_ns / 1000; us > 0 && decade < DECADES - 1; us /= 10)
                decade++;
            add_capped(&sums[decade], delay->amount_ns);
            add_capped(&total, delay->amount_ns);
            first = MIN(first, decade);
            last = MAX(last, decade);
        }
    }
    if (total == 0)
        return;
    put_element(out, "h2", "plain", "How long the waits were");
    put_element(out, "p", "faint",
                "The share of all waiting for locks that was in waits of each length.");
    fputs("<div class=\"card bars spread\">\n", out);
    for (size_t decade = first; decade <= last; decade++)
        draw_share(out, names[decade], (double)sums[decade] / (double)total,
                   as_share(sums[decade], total).text);
    fputs("</div>\n", out);
}
