#include "cli/drawing/curves.h"

#include "cli/drawing/axis.h"
#include "cli/drawing/svg.h"

#include <math.h>
#include <stdlib.h>

// In pixels.
enum { TOP = 10, BOTTOM = 210, LINE_HEIGHT = 19, KEY_TOP = BOTTOM + 3 * LINE_HEIGHT };
// Of 100 across.
enum { MARGIN = 4, TICK_GAP = 7, KEY_COLUMNS = 2 };

static bool evenly_spaced(const unsigned *places, size_t count)
{
    for (size_t i = 2; i < count; i++)
        if (places[i] - places[i - 1] != places[1] - places[0])
            return false;
    return true;
}

// Counts that do not rise in equal steps mostly double, and so get a logarithmic scale.
static double x_of(const struct curves *plot, size_t place)
{
    size_t last = plot->place_count - 1;
    if (last == 0)
        return 50;
    double first = plot->places[0];
    double share = evenly_spaced(plot->places, plot->place_count)
                       ? (double)place / (double)last
                       : log(plot->places[place] / first) / log(plot->places[last] / first);
    return MARGIN + share * (100 - 2 * MARGIN);
}

static double y_of(const struct axis *axis, double value)
{
    return BOTTOM - place_on(axis, value) / 100 * (BOTTOM - TOP);
}

static struct axis axis_of(const struct curves *plot)
{
    double least = plot->from_zero ? 0 : NAN, most = NAN;
    for (size_t i = 0; i < plot->curve_count; i++) {
        for (size_t place = 0; place < plot->place_count; place++) {
            struct mark mark = plot->curves[i].marks[place];
            least = fmin(least, fmin(mark.value, mark.low));
            most = fmax(most, fmax(mark.value, mark.high));
        }
    }
    return isnan(most) ? axis_for(0, 1) : axis_for(least, most);
}

static void draw_axes(const struct canvas *canvas, const struct curves *plot,
                      const struct axis *axis)
{
    for (size_t i = 0; i < axis->tick_count; i++) {
        double y = y_of(axis, axis->ticks[i]);
        draw_line(canvas, "grid", (struct point){0, y}, (struct point){100, y});
        draw_text(canvas, "tick beside", (struct point){0, y}, "%s",
                  plot->show_tick(axis->ticks[i]).text);
    }
    double room_from = 0;
    for (size_t place = 0; place < plot->place_count; place++) {
        struct point at = {x_of(plot, place), BOTTOM + 0.8 * LINE_HEIGHT};
        if (at.x >= room_from) {
            draw_text(canvas, "tick", at, "%u", plot->places[place]);
            room_from = at.x + TICK_GAP;
        }
    }
    draw_text(canvas, "tick", (struct point){50, BOTTOM + 1.7 * LINE_HEIGHT}, "%s", plot->across);
}

static void draw_curve(const struct canvas *canvas, const struct curves *plot,
                       const struct axis *axis, const struct curve *curve)
{
    struct point before = {NAN, NAN};
    for (size_t place = 0; place < plot->place_count; place++) {
        struct mark mark = curve->marks[place];
        if (isnan(mark.value)) {
            before.x = NAN;
            continue;
        }
        struct point at = {x_of(plot, place), y_of(axis, mark.value)};
        if (!isnan(before.x))
            draw_line(canvas, "curve", before, at);
        if (mark.low < mark.high)
            draw_line(canvas, "interval", (struct point){at.x, y_of(axis, mark.low)},
                      (struct point){at.x, y_of(axis, mark.high)});
        char *tip = text_of("%s, %s = %u: %s", curve->name, plot->across, plot->places[place],
                            plot->show(mark.value).text);
        draw_dot(canvas, "estimate", at, 3.5, tip);
        free(tip);
        before = at;
    }
}

static struct point place_in_key(size_t entry)
{
    size_t line = entry / KEY_COLUMNS, column = entry % KEY_COLUMNS;
    return (struct point){100.0 * (double)column / KEY_COLUMNS,
                          KEY_TOP + LINE_HEIGHT * (double)line};
}

void plot_curves(FILE *out, const struct curves *plot)
{
    struct axis axis = axis_of(plot);
    struct canvas canvas = {out, ELASTIC,
                            .height = place_in_key(plot->curve_count - 1).y + LINE_HEIGHT / 2.0};
    begin_figure(&canvas, "curves", plot->title, plot->legend, axis.logarithmic);
    draw_axes(&canvas, plot, &axis);
    for (size_t i = 0; i < plot->curve_count; i++) {
        begin_colour(&canvas, (unsigned)i);
        draw_curve(&canvas, plot, &axis, &plot->curves[i]);
        draw_text(&canvas, "strong", place_in_key(i), "● %s", plot->curves[i].name);
        end_group(&canvas);
    }
    end_figure(&canvas);
}
