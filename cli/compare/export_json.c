// docs/command.md describes the format. Fields may be added; any other change needs a new version.
#include "cli/compare/export.h"

#include "cli/compare/machine.h"
#include "cli/output/output.h"
#include "cli/support/escape.h"

#include <math.h>

enum { FORMAT_VERSION = 1 };

static json_t *number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *whole_number(double value)
{
    return isfinite(value) ? json_integer((json_int_t)value) : json_null();
}

static json_t *text_or_null(const char *text)
{
    return text && *text ? json_text(text) : json_null();
}

static json_t *json_of_quantity(const struct contender *contender, enum quantity quantity)
{
    json_t *values = json_array();
    for (size_t run = 0; run < contender->runs; run++)
        json_array_append_new(values, number(contender->values[quantity][run]));
    struct summary summary = summary_of(contender, quantity);
    json_t *object = json_object();
    json_object_set_new(object, "mean", number(summary.mean));
    json_object_set_new(object, "stddev", number(summary.deviation));
    json_object_set_new(object, "median", number(summary.median));
    json_object_set_new(object, "min", number(summary.least));
    json_object_set_new(object, "max", number(summary.most));
    json_object_set_new(object, "values", values);
    return object;
}

static json_t *json_of_ratio(struct ratio ratio)
{
    if (isnan(ratio.estimate))
        return json_null();
    return json_pack("{s:o, s:o, s:o}", "estimate", number(ratio.estimate), "low",
                     number(ratio.low), "high", number(ratio.high));
}

static json_t *json_of_contender(const struct comparison *comparison,
                                 const struct contender *contender)
{
    static const char *const quantities[] = {
        [WALL] = "wall_seconds", [USER] = "user_seconds",         [SYSTEM] = "system_seconds",
        [CPU] = "cpu_seconds",   [SWITCHES] = "context_switches", [MEMORY] = "peak_memory_bytes",
        [METRIC] = "metric"};

    json_t *object = json_object();
    json_object_set_new(object, "lock", json_string(contender->name));
    json_object_set_new(object, "preloaded", json_boolean(contender->lock));
    json_object_set_new(object, "status", json_string(standing_keys[contender->standing]));
    json_object_set_new(object, "failure", text_or_null(cause_of(contender)));
    json_object_set_new(object, "output", text_or_null(likeness_keys[contender->output]));
    json_object_set_new(object, "acquisitions", whole_number(acquisitions_of(contender)));
    json_object_set_new(object, "longest_wait_seconds", number(longest_wait_of(contender)));
    json_object_set_new(object, "runs", json_integer((json_int_t)contender->runs));
    json_object_set_new(object, "ratio", json_of_ratio(ratio_of(comparison, contender)));
    json_object_set_new(object, "verdict",
                        text_or_null(verdict_keys[verdict_on(comparison, contender)]));
    for (int quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        if (quantity != METRIC || comparison->metric)
            json_object_set_new(object, quantities[quantity],
                                json_of_quantity(contender, quantity));
    return object;
}

static json_t *json_of_settings(const struct comparison *comparison)
{
    json_t *object = json_object();
    json_object_set_new(object, "runs", json_integer(comparison->rounds));
    json_object_set_new(object, "warmup", json_integer(comparison->warmups));
    json_object_set_new(object, "timeout_seconds",
                        number(comparison->timeout > 0 ? comparison->timeout : NAN));
    json_object_set_new(object, "wait", json_string(comparison->wait));
    json_object_set_new(object, "routes", text_or_null(comparison->routes));
    json_object_set_new(object, "prepare", text_or_null(comparison->prepare));
    json_object_set_new(object, "client", text_or_null(comparison->client.command));
    json_object_set_new(object, "ready", text_or_null(comparison->client.ready));
    json_object_set_new(object, "metric", text_or_null(comparison->pattern));
    json_object_set_new(object, "higher_is_better", json_boolean(comparison->higher_is_better));
    json_object_set_new(object, "confidence", number(CONFIDENCE));
    return object;
}

static json_t *json_of_machine(const struct machine *machine)
{
    json_t *object = json_object();
    json_object_set_new(object, "processor", json_text(machine->processor));
    json_object_set_new(object, "cores", json_integer(machine->cores));
    json_object_set_new(object, "architecture", json_text(machine->system.machine));
    json_object_set_new(object, "kernel", json_text(machine->system.release));
    json_object_set_new(object, "glibc", json_text(machine->glibc));
    return object;
}

bool export_json(const char *path, const struct comparison *comparison)
{
    json_t *command = json_array(), *results = json_array();
    for (char **word = comparison->program.argv; *word; word++)
        json_array_append_new(command, json_text(*word));
    for (size_t i = 0; i < comparison->count; i++)
        json_array_append_new(results, json_of_contender(comparison, &comparison->contenders[i]));
    struct machine machine = this_machine();

    json_t *document = new_document("compare", FORMAT_VERSION);
    json_object_set_new(document, "command", command);
    json_object_set_new(document, "time", json_string(machine.time));
    json_object_set_new(document, "machine", json_of_machine(&machine));
    json_object_set_new(document, "settings", json_of_settings(comparison));
    json_object_set_new(document, "interrupted", json_boolean(comparison->interruption));
    json_object_set_new(document, "hardly_locks", json_boolean(hardly_locks(comparison)));
    json_object_set_new(document, "too_short", json_boolean(too_short_to_time(comparison)));
    json_object_set_new(document, "results", results);
    bool saved = save_json(path, document);
    json_decref(document);
    return saved;
}
