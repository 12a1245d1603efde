#include "cli/compare/plots.h"

#include "cli/compare/axis.h"
#include "cli/compare/results_table.h"
#include "cli/output/page.h"
#include "cli/output/units.h"
#include "cli/support/escape.h"

#include <math.h>

enum { ROW_HEIGHT = 23, AXIS_HEIGHT = 22 }; // in pixels

static size_t middle_of(size_t row)
{
    return row * ROW_HEIGHT + ROW_HEIGHT / 2;
}

static void put_upright(FILE *out, const char *class_name, double x, size_t top, size_t bottom)
{
    fprintf(out, "<line class=\"%s\" x1=\"%.2f%%\" x2=\"%.2f%%\" y1=\"%zu\" y2=\"%zu\"/>\n",
            class_name, x, x, top, bottom);
}

static void begin_plot(FILE *out, const struct comparison *comparison, const char *title,
                       const char *legend, const struct axis *axis, struct figure (*show)(double))
{
    size_t height = comparison->count * ROW_HEIGHT;
    fprintf(out,
            "<figure class=\"card\"><figcaption><b>%s</b> <span class=\"faint\">%s%s</span>"
            "</figcaption>\n<svg role=\"img\" aria-label=\"%s\" height=\"%zu\">\n",
            title, legend, axis->logarithmic ? ", log scale" : "", title, height + AXIS_HEIGHT);
    for (size_t i = 0; i < axis->tick_count; i++) {
        double x = place_on(axis, axis->ticks[i]);
        put_upright(out, "grid", x, 0, height);
        bool spare = i % 2 == 1 && axis->tick_count > 2; // not shown on a phone
        fprintf(out, "<text class=\"tick%s\" x=\"%.2f%%\" y=\"%zu\">%s</text>\n",
                spare ? " spare" : "", x, height + AXIS_HEIGHT / 2, show(axis->ticks[i]).text);
    }
}

static void end_plot(FILE *out)
{
    fputs("</svg></figure>\n", out);
}

// The row's marks take the colour of its verdict. A row with none gives the verdict instead.
static void begin_row(FILE *out, const struct comparison *comparison, size_t row, bool has_marks)
{
    const struct contender *contender = &comparison->contenders[row];
    struct label label = label_of(comparison, contender);
    fprintf(out, "<g class=\"%s\"><text class=\"name\" x=\"-10\" y=\"%zu\">",
            style_class(label.style), middle_of(row));
    put_html(out, contender->name);
    fputs("</text>\n", out);
    if (!has_marks)
        fprintf(out, "<text x=\"4\" y=\"%zu\">%s</text>\n", middle_of(row), label.words);
}

static void put_dot(FILE *out, const char *class_name, double x, size_t row, struct figure value)
{
    fprintf(out,
            "<circle class=\"%s\" cx=\"%.2f%%\" cy=\"%zu\" r=\"4\"><title>%s</title></circle>\n",
            class_name, x, middle_of(row), value.text);
}

// An arrow marks an end that lies off the axis.
static void put_interval(FILE *out, const struct axis *axis, struct ratio ratio, size_t row)
{
    size_t y = middle_of(row);
    fprintf(out, "<line class=\"interval\" x1=\"%.2f%%\" x2=\"%.2f%%\" y1=\"%zu\" y2=\"%zu\"/>\n",
            place_on(axis, ratio.low), place_on(axis, ratio.high), y, y);
    if (ratio.low < axis->low)
        fprintf(out, "<text class=\"beyond\" x=\"0\" y=\"%zu\">&lt;</text>\n", y);
    if (ratio.high > axis->high)
        fprintf(out, "<text class=\"beyond\" x=\"100%%\" y=\"%zu\">&gt;</text>\n", y);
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
    begin_plot(out, comparison, "Ratio to glibc",
               comparison->higher_is_better ? "higher is better" : "lower is better", &axis,
               as_round_number);
    put_upright(out, "reference", place_on(&axis, 1), 0, comparison->count * ROW_HEIGHT);
    for (size_t row = 0; row < comparison->count; row++) {
        struct ratio ratio = row == 0 ? (struct ratio){1, NAN, NAN}
                                      : ratio_of(comparison, &comparison->contenders[row]);
        begin_row(out, comparison, row, !isnan(ratio.estimate));
        if (!isnan(ratio.low))
            put_interval(out, &axis, ratio, row);
        if (!isnan(ratio.estimate))
            put_dot(out, "estimate", place_on(&axis, ratio.estimate), row,
                    as_ratio(ratio.estimate));
        fputs("</g>\n", out);
    }
    end_plot(out);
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
    begin_plot(out, comparison, quantity == METRIC ? "Metric" : "Wall time", "a dot for each run",
               &axis, quantity == METRIC ? as_round_number : as_round_duration);
    for (size_t row = 0; row < comparison->count; row++) {
        const struct contender *contender = &comparison->contenders[row];
        begin_row(out, comparison, row, contender->runs > 0);
        for (size_t run = 0; run < contender->runs; run++) {
            double value = contender->values[quantity][run];
            put_dot(out, "run", place_on(&axis, value), row, show(value));
        }
        fputs("</g>\n", out);
    }
    end_plot(out);
}
