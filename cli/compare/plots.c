#include "cli/compare/plots.h"

#include "cli/compare/results_table.h"
#include "cli/drawing/axis.h"
#include "cli/drawing/svg.h"
#include "cli/output/page.h"
#include "cli/output/units.h"

#include <math.h>

enum { ROW_HEIGHT = 23, AXIS_HEIGHT = 22 }; // in pixels

static double middle_of(size_t row)
{
    return ((double)row + 0.5) * ROW_HEIGHT;
}

static void put_upright(const struct canvas *plot, const char *class_name, double x)
{
    draw_line(plot, class_name, (struct point){x, 0},
              (struct point){x, plot->height - AXIS_HEIGHT});
}

static struct canvas begin_plot(FILE *out, const struct comparison *comparison, const char *title,
                                const char *legend, const struct axis *axis,
                                struct figure (*show)(double))
{
    struct canvas plot = {out, ELASTIC,
                          .height = (double)comparison->count * ROW_HEIGHT + AXIS_HEIGHT};
    begin_figure(&plot, "plot", title, legend, axis->logarithmic);
    for (size_t i = 0; i < axis->tick_count; i++) {
        struct point at = {place_on(axis, axis->ticks[i]), plot.height - AXIS_HEIGHT / 2.0};
        put_upright(&plot, "grid", at.x);
        bool spare = i % 2 == 1 && axis->tick_count > 2; // not shown on a phone
        draw_text(&plot, spare ? "tick spare" : "tick", at, "%s", show(axis->ticks[i]).text);
    }
    return plot;
}

// The row's marks take the colour of its verdict. A row with none gives the verdict instead.
static void begin_row(const struct canvas *plot, const struct comparison *comparison, size_t row,
                      bool has_marks)
{
    const struct contender *contender = &comparison->contenders[row];
    struct label label = label_of(comparison, contender);
    begin_group(plot, style_class(label.style));
    draw_text(plot, "name", (struct point){0, middle_of(row)}, "%s", contender->name);
    if (!has_marks)
        draw_text(plot, "verdict", (struct point){1, middle_of(row)}, "%s", label.words);
}

static void put_dot(const struct canvas *plot, const char *class_name, double x, size_t row,
                    struct figure value)
{
    draw_dot(plot, class_name, (struct point){x, middle_of(row)}, 4, value.text);
}

// An arrow marks an end that lies off the axis.
static void put_interval(const struct canvas *plot, const struct axis *axis, struct ratio ratio,
                         size_t row)
{
    struct point low = {place_on(axis, ratio.low), middle_of(row)};
    struct point high = {place_on(axis, ratio.high), middle_of(row)};
    draw_line(plot, "interval", low, high);
    if (ratio.low < axis->low)
        draw_text(plot, "beyond", low, "<");
    if (ratio.high > axis->high)
        draw_text(plot, "beyond", high, ">");
}

// A very wide interval runs off the axis, rather than squeeze all the others into a point.
static struct axis axis_of_ratios(const struct comparison *comparison)
{
    const double widest = 3;
    double least = 1, most = 1;
    for (size_t row = 1; row < comparison->count; row++) {
        struct ratio ratio = ratio_of(comparison, &comparison->contenders[row]);
        least = fmin(least, fmax(ratio.low, ratio.estimate / widest));
        most = fmax(most, fmin(ratio.high, ratio.estimate * widest));
    }
    return axis_for(least, most);
}

void plot_ratios(FILE *out, const struct comparison *comparison)
{
    struct axis axis = axis_of_ratios(comparison);
    struct canvas plot =
        begin_plot(out, comparison, "Ratio to glibc",
                   comparison->higher_is_better ? "higher is better" : "lower is better", &axis,
                   as_round_number);
    put_upright(&plot, "reference", place_on(&axis, 1));
    for (size_t row = 0; row < comparison->count; row++) {
        struct ratio ratio = row == 0 ? (struct ratio){1, NAN, NAN}
                                      : ratio_of(comparison, &comparison->contenders[row]);
        begin_row(&plot, comparison, row, !isnan(ratio.estimate));
        if (!isnan(ratio.low))
            put_interval(&plot, &axis, ratio, row);
        if (!isnan(ratio.estimate))
            put_dot(&plot, "estimate", place_on(&axis, ratio.estimate), row,
                    as_ratio(ratio.estimate));
        end_group(&plot);
    }
    end_figure(&plot);
}

void plot_runs(FILE *out, const struct comparison *comparison)
{
    enum quantity quantity = judged_quantity(comparison);
    struct figure (*show)(double) = quantity == METRIC ? as_number : as_duration;
    double least = NAN, most = NAN;
    for (size_t row = 0; row < comparison->count; row++) {
        struct summary summary = summary_of(&comparison->contenders[row], quantity);
        least = fmin(least, summary.least);
        most = fmax(most, summary.most);
    }

    struct axis axis = axis_for(least, most);
    struct canvas plot = begin_plot(out, comparison, quantity == METRIC ? "Metric" : "Wall time",
                                    "a dot for each run", &axis,
                                    quantity == METRIC ? as_round_number : as_round_duration);
    for (size_t row = 0; row < comparison->count; row++) {
        const struct contender *contender = &comparison->contenders[row];
        begin_row(&plot, comparison, row, contender->runs > 0);
        for (size_t run = 0; run < contender->runs; run++) {
            double value = contender->values[quantity][run];
            put_dot(&plot, "run", place_on(&axis, value), row, show(value));
        }
        end_group(&plot);
    }
    end_figure(&plot);
}
