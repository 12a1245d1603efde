#include "cli/drawing/timeline.h"

#include "cli/output/units.h"
#include "cli/support/escape.h"

#include <math.h>

enum { ROW = 24, BAR = 16, LEFT_EDGE = 80, SPAN = 860, WIDTH = 1070, LETTER = 7 }; // in pixels

static double x_of(const struct timeline *timeline, uint64_t time)
{
    return LEFT_EDGE + (double)(time - timeline->start) / (double)timeline->length * SPAN;
}

static unsigned y_of(unsigned thread)
{
    return thread * ROW + ROW / 2;
}

// 1, 2 or 5 times a power of ten, for four to ten ticks.
static uint64_t tick_for(uint64_t length)
{
    uint64_t tick = 1;
    while (length / tick >= 40)
        tick *= 10;
    return tick * (length / tick >= 20 ? 5 : length / tick >= 10 ? 2 : 1);
}

void begin_timeline(struct timeline *timeline, const char *description)
{
    const struct canvas *canvas = &timeline->canvas;
    unsigned bottom = timeline->threads * ROW;
    timeline->canvas = (struct canvas){timeline->out, SCALED, WIDTH, bottom + ROW};
    fputs("<div class=\"card\">", timeline->out);
    begin_drawing(canvas, "drawing timeline", description);
    for (uint64_t time = 0; time <= timeline->length; time += tick_for(timeline->length)) {
        double x = x_of(timeline, timeline->start + time);
        draw_line(canvas, "rule", (struct point){x, 0}, (struct point){x, bottom});
        draw_text(canvas, "faint middle", (struct point){x, y_of(timeline->threads)}, "%s",
                  time && !timeline->in_steps ? as_round_duration((double)time / 1e9).text
                                              : as_count((double)time).text);
    }
    for (unsigned thread = 0; thread < timeline->threads; thread++) {
        struct point at = {0, y_of(thread)};
        if (timeline->names)
            draw_text(canvas, "plain", at, "%s", timeline->names[thread]);
        else
            draw_text(canvas, "plain", at, "thread %u", thread);
    }
}

void end_timeline(const struct timeline *timeline)
{
    end_drawing(&timeline->canvas);
    fputs("</div>\n", timeline->out);
}

void put_bar(const struct timeline *timeline, unsigned thread, uint64_t from, uint64_t to,
             const char *class_name, const char *label)
{
    double x = x_of(timeline, from), y = y_of(thread), width = fmax(x_of(timeline, to) - x, 1);
    draw_box(&timeline->canvas, class_name, (struct point){x, y - BAR / 2.0},
             (struct point){width, BAR}, 2, label);
    if (width >= LETTER * (double)display_width(label))
        draw_text(&timeline->canvas, "label middle", (struct point){x + width / 2, y}, "%s", label);
}

void put_wait(const struct timeline *timeline, unsigned thread, uint64_t from, uint64_t to)
{
    draw_path(&timeline->canvas, "wait", "M%.1f %uv10m0 -5H%.1f", x_of(timeline, from),
              y_of(thread) - 5, x_of(timeline, to));
}

void put_cross(const struct timeline *timeline, unsigned thread, uint64_t time)
{
    draw_path(&timeline->canvas, "cross", "M%.1f %ul8 8m0 -8l-8 8", x_of(timeline, time) - 4,
              y_of(thread) - 4);
}

void put_result(const struct timeline *timeline, unsigned thread, const char *class_name,
                const char *text)
{
    draw_text(&timeline->canvas, class_name, (struct point){LEFT_EDGE + SPAN + BAR, y_of(thread)},
              "%s", text);
}
