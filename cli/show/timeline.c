#include "cli/show/timeline.h"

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

void begin_timeline(const struct timeline *timeline, const char *description)
{
    FILE *out = timeline->out;
    unsigned bottom = timeline->threads * ROW;
    fprintf(out,
            "<div class=\"card\"><svg class=\"drawing timeline\" role=\"img\" aria-label=\"%s\" "
            "viewBox=\"0 0 %d %u\">\n",
            description, WIDTH, bottom + ROW);
    for (uint64_t time = 0; time <= timeline->length; time += tick_for(timeline->length)) {
        double x = x_of(timeline, timeline->start + time);
        fprintf(out,
                "<path class=\"rule\" d=\"M%.1f 0V%u\"/>"
                "<text class=\"faint middle\" x=\"%.1f\" y=\"%u\">%s</text>\n",
                x, bottom, x, y_of(timeline->threads),
                time ? as_round_duration((double)time / 1e9).text : "0");
    }
    for (unsigned thread = 0; thread < timeline->threads; thread++)
        fprintf(out, "<text x=\"0\" y=\"%u\">thread %u</text>\n", y_of(thread), thread);
}

void end_timeline(const struct timeline *timeline)
{
    fputs("</svg></div>\n", timeline->out);
}

void put_bar(const struct timeline *timeline, unsigned thread, uint64_t from, uint64_t to,
             const char *class_name, const char *label)
{
    double x = x_of(timeline, from), width = fmax(x_of(timeline, to) - x, 1);
    fprintf(timeline->out,
            "<rect class=\"%s\" x=\"%.1f\" y=\"%u\" width=\"%.1f\" height=\"%d\" rx=\"2\">"
            "<title>%s</title></rect>\n",
            class_name, x, y_of(thread) - BAR / 2, width, BAR, label);
    if (width >= LETTER * (double)display_width(label))
        fprintf(timeline->out, "<text class=\"label middle\" x=\"%.1f\" y=\"%u\">%s</text>\n",
                x + width / 2, y_of(thread), label);
}

void put_wait(const struct timeline *timeline, unsigned thread, uint64_t from, uint64_t to)
{
    fprintf(timeline->out, "<path class=\"wait\" d=\"M%.1f %uv10m0 -5H%.1f\"/>\n",
            x_of(timeline, from), y_of(thread) - 5, x_of(timeline, to));
}

void put_cross(const struct timeline *timeline, unsigned thread, uint64_t time)
{
    fprintf(timeline->out, "<path class=\"cross\" d=\"M%.1f %ul8 8m0 -8l-8 8\"/>\n",
            x_of(timeline, time) - 4, y_of(thread) - 4);
}

void put_result(const struct timeline *timeline, unsigned thread, const char *class_name,
                const char *text)
{
    fprintf(timeline->out, "<text class=\"%s\" x=\"%d\" y=\"%u\">%s</text>\n", class_name,
            LEFT_EDGE + SPAN + BAR, y_of(thread), text);
}
