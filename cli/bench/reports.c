#include "cli/bench/reports.h"

#include "cli/compare/machine.h"
#include "cli/compare/results_table.h"
#include "cli/drawing/curves.h"
#include "cli/output/output.h"
#include "cli/output/page.h"

#include <stdlib.h>

static struct figure as_millions(double rate)
{
    return as_number(rate / 1e6);
}

static struct figure as_round_millions(double rate)
{
    return as_round_number(rate / 1e6);
}

static struct figure as_share(double share)
{
    struct figure figure;
    snprintf(figure.text, sizeof figure.text, "%.2f", share);
    return figure;
}

static struct table table_of(const struct survey *survey)
{
    static const struct column columns[] = {{"lock", LEFT},         {"threads", RIGHT},
                                            {"million/s", RIGHT},   {"ratio", RIGHT},
                                            {"least share", RIGHT}, {"p99 wait", RIGHT},
                                            {"p99.9", RIGHT},       {"longest", RIGHT},
                                            {"cores", RIGHT},       {0}};
    struct table table = {.columns = columns};
    for (size_t i = 0; i < survey->series_count; i++) {
        const struct series *series = &survey->series[i];
        add_cell(&table, STRONG, "%s", series->lock->name);
        add_cell(&table, PLAIN, "%u", series->threads);
        add_figure(&table, summary_in(series, THROUGHPUT).median, as_millions);
        add_ratio(&table, ratio_in(survey, series));
        add_figure(&table, summary_in(series, LEAST_SHARE).median, as_share);
        add_figure(&table, summary_in(series, WAIT_P99).median, as_duration);
        add_figure(&table, summary_in(series, WAIT_P999).median, as_duration);
        add_figure(&table, summary_in(series, WAIT_MAX).most, as_duration);
        add_figure(&table, summary_in(series, CORES_BUSY).median, as_share);
    }
    return table;
}

static char *load_of(const struct survey *survey)
{
    return text_of("%s mutex%s, %s ns of work inside and %s ns outside",
                   as_count(survey->mutexes).text, survey->mutexes == 1 ? "" : "es",
                   as_count(survey->inside).text, as_count(survey->outside).text);
}

typedef void put_line(FILE *out, enum style style, const char *text);

static void put_and_free(put_line *put, FILE *out, enum style style, char *text)
{
    put(out, style, text);
    free(text);
}

static void put_remarks(put_line *put, FILE *out, const struct survey *survey)
{
    size_t most_runs = 0;
    for (size_t i = 0; i < survey->series_count; i++) {
        const struct series *series = &survey->series[i];
        if (series->runs > most_runs)
            most_runs = series->runs;
        if (series->status != MEASURED)
            put_and_free(put, out, series->status == NOT_SERVED ? CAUTION : BAD,
                         text_of("With %u thread%s: %s %s", series->threads,
                                 series->threads == 1 ? "" : "s", series->lock->name,
                                 series->remark));
    }
    if (survey->interruption)
        put(out, CAUTION, "Interrupted: some figures have fewer runs than others.");
    if (most_runs == 0)
        return;
    put_and_free(put, out, FAINT,
                 text_of("Medians of %zu run%s of %u ms. The ratio is of throughput, to that of "
                         "%s, with its %.0f%% interval.",
                         most_runs, most_runs == 1 ? "" : "s", survey->milliseconds,
                         baseline_of(survey)->name, 100 * CONFIDENCE));
    put_and_free(put, out, FAINT, describe_circumstances(survey->wait, NULL));
}

static void put_terminal_line(FILE *out, enum style style, const char *text)
{
    put_styled(out, style, text);
    fputc('\n', out);
}

void print_survey(FILE *out, const struct survey *survey)
{
    struct table table = table_of(survey);
    put_and_free(put_terminal_line, out, STRONG, load_of(survey));
    fputc('\n', out);
    print_table(out, &table);
    fputc('\n', out);
    put_remarks(put_terminal_line, out, survey);
    free_table(&table);
}

static const struct plot {
    enum gauge gauge;
    const char *title, *legend;
    struct figure (*show)(double), (*show_tick)(double);
} plots[] = {
    {THROUGHPUT, "Throughput", "million acquisitions a second", as_millions, as_round_millions},
    {LEAST_SHARE, "Fairness", "the least served thread, over an even split", as_share,
     as_round_number},
    {WAIT_P99, "Waits", "99th percentile", as_duration, as_round_duration},
    {WAIT_MAX, "Longest wait", "in a run", as_duration, as_round_duration},
};

static void put_plot(FILE *out, const struct survey *survey, const struct plot *plot)
{
    size_t locks = survey->locks.count, places = survey->thread_counts;
    struct curve *curves = allocate(locks, sizeof *curves);
    struct mark *marks = allocate(locks * places, sizeof *marks);
    for (size_t lock = 0; lock < locks; lock++) {
        curves[lock] = (struct curve){survey->locks.locks[lock]->name, &marks[lock * places]};
        for (size_t place = 0; place < places; place++) {
            struct summary runs = summary_in(&survey->series[place * locks + lock], plot->gauge);
            marks[lock * places + place] = (struct mark){runs.median, runs.least, runs.most};
        }
    }
    plot_curves(out, &(struct curves){.title = plot->title,
                                      .legend = plot->legend,
                                      .across = "threads",
                                      .places = survey->threads,
                                      .place_count = places,
                                      .curves = curves,
                                      .curve_count = locks,
                                      .from_zero = plot->show != as_duration,
                                      .show = plot->show,
                                      .show_tick = plot->show_tick});
    free(marks);
    free(curves);
}

static void put_paragraph(FILE *out, enum style style, const char *text)
{
    put_element(out, "p", style_class(style), text);
}

static void put_page(FILE *out, const void *data)
{
    const struct survey *survey = data;
    struct table table = table_of(survey);
    char *load = load_of(survey);
    begin_page(out, "bench", load);
    fputs("<div class=\"plots\">\n", out);
    for (size_t i = 0; i < sizeof plots / sizeof plots[0]; i++)
        put_plot(out, survey, &plots[i]);
    fputs("</div>\n", out);
    put_html_table(out, &table);
    put_remarks(put_paragraph, out, survey);
    put_paragraph(out, FAINT, "In the plots, a bar spans the least and the greatest of the runs.");
    end_page(out);
    free(load);
    free_table(&table);
}

bool save_survey_page(const char *path, const struct survey *survey)
{
    return save_output(path, put_page, survey);
}
