// docs/command.md describes the format. Fields may be added; any other change needs a new version.
#include "cli/compare/export.h"

#include "cli/compare/json_parts.h"
#include "cli/output/output.h"
#include "cli/support/escape.h"

#include <math.h>

enum { FORMAT_VERSION = 1 };

static json_t *whole_number(double value)
{
    return isfinite(value) ? json_integer((json_int_t)value) : json_null();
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
    json_object_set_new(object, "longest_wait_seconds", number_or_null(longest_wait_of(contender)));
    json_object_set_new(object, "runs", json_integer((json_int_t)contender->runs));
    json_object_set_new(object, "ratio", json_of_ratio(ratio_of(comparison, contender)));
    json_object_set_new(object, "verdict",
                        text_or_null(verdict_keys[verdict_on(comparison, contender)]));
    for (int quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        if (quantity != METRIC || comparison->metric)
            json_object_set_new(object, quantities[quantity],
                                json_of_values(contender->values[quantity], contender->runs));
    return object;
}

static json_t *json_of_settings(const struct comparison *comparison)
{
    json_t *object = json_object();
    json_object_set_new(object, "runs", json_integer(comparison->rounds));
    json_object_set_new(object, "warmup", json_integer(comparison->warmups));
    json_object_set_new(object, "timeout_seconds",
                        number_or_null(comparison->timeout > 0 ? comparison->timeout : NAN));
    json_object_set_new(object, "wait", json_string(comparison->wait));
    json_object_set_new(object, "routes", text_or_null(comparison->routes));
    json_object_set_new(object, "prepare", text_or_null(comparison->prepare));
    json_object_set_new(object, "client", text_or_null(comparison->client.command));
    json_object_set_new(object, "ready", text_or_null(comparison->client.ready));
    json_object_set_new(object, "metric", text_or_null(comparison->pattern));
    json_object_set_new(object, "higher_is_better", json_boolean(comparison->higher_is_better));
    json_object_set_new(object, "confidence", number_or_null(CONFIDENCE));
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
