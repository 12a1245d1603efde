// Fields and columns may be added; any other change needs a new version.
#include "cli/bench/exports.h"

#include "cli/compare/json_parts.h"
#include "cli/output/csv.h"
#include "cli/output/output.h"

enum { FORMAT_VERSION = 1 };

static json_t *json_of_settings(const struct survey *survey)
{
    json_t *object = json_object();
    json_object_set_new(object, "mutexes", json_integer(survey->mutexes));
    json_object_set_new(object, "inside_ns", json_integer(survey->inside));
    json_object_set_new(object, "outside_ns", json_integer(survey->outside));
    json_object_set_new(object, "runs", json_integer(survey->rounds));
    json_object_set_new(object, "run_seconds", json_real(survey->milliseconds / 1e3));
    json_object_set_new(object, "timeout_seconds", json_real(survey->timeout));
    json_object_set_new(object, "wait", json_string(survey->wait));
    json_object_set_new(object, "baseline", text_or_null(baseline_of(survey)->name));
    json_object_set_new(object, "confidence", json_real(CONFIDENCE));
    return object;
}

static json_t *json_of_series(const struct survey *survey, const struct series *series)
{
    json_t *object = json_object();
    json_object_set_new(object, "lock", text_or_null(series->lock->name));
    json_object_set_new(object, "threads", json_integer(series->threads));
    json_object_set_new(object, "status", json_string(status_keys[series->status]));
    json_object_set_new(object, "failure", text_or_null(series->remark));
    json_object_set_new(object, "runs", json_integer((json_int_t)series->runs));
    json_object_set_new(object, "ratio", json_of_ratio(ratio_in(survey, series)));
    for (int gauge = 0; gauge < GAUGE_COUNT; gauge++)
        json_object_set_new(object, gauge_keys[gauge],
                            json_of_values(series->values[gauge], series->runs));
    return object;
}

bool save_survey_json(const char *path, const struct survey *survey)
{
    json_t *results = json_array();
    for (size_t i = 0; i < survey->series_count; i++)
        json_array_append_new(results, json_of_series(survey, &survey->series[i]));
    struct machine machine = this_machine();

    json_t *document = new_document("survey", FORMAT_VERSION);
    json_object_set_new(document, "time", json_string(machine.time));
    json_object_set_new(document, "machine", json_of_machine(&machine));
    json_object_set_new(document, "settings", json_of_settings(survey));
    json_object_set_new(document, "interrupted", json_boolean(survey->interruption));
    json_object_set_new(document, "results", results);
    bool saved = save_json(path, document);
    json_decref(document);
    return saved;
}

static void put_line(struct csv_line *line, const struct survey *survey,
                     const struct series *series)
{
    struct ratio ratio = ratio_in(survey, series);
    csv_text(line, "lock", series->lock->name);
    csv_number(line, "threads", series->threads);
    for (int gauge = 0; gauge < GAUGE_COUNT; gauge++) {
        struct summary summary = summary_in(series, gauge);
        csv_number(line, gauge_keys[gauge], gauge == WAIT_MAX ? summary.most : summary.median);
    }
    csv_number(line, "per_second_stddev", summary_in(series, THROUGHPUT).deviation);
    csv_number(line, "ratio", ratio.estimate);
    csv_number(line, "ratio_low", ratio.low);
    csv_number(line, "ratio_high", ratio.high);
    csv_number(line, "runs", (double)series->runs);
    csv_number(line, "mutexes", survey->mutexes);
    csv_number(line, "inside_ns", survey->inside);
    csv_number(line, "outside_ns", survey->outside);
    csv_text(line, "status", status_keys[series->status]);
    csv_text(line, "failure", series->remark);
    csv_number(line, "version", FORMAT_VERSION);
    fputc('\n', line->out);
}

static void put_lines(FILE *out, const void *data)
{
    const struct survey *survey = data;
    put_line(&(struct csv_line){out, .of_headings = true}, survey, survey->series);
    for (size_t i = 0; i < survey->series_count; i++)
        put_line(&(struct csv_line){.out = out}, survey, &survey->series[i]);
}

bool save_survey_csv(const char *path, const struct survey *survey)
{
    return save_output(path, put_lines, survey);
}
