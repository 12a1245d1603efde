#include "cli/compare/json_parts.h"

#include "cli/support/escape.h"

#include <math.h>

json_t *number_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *text_or_null(const char *text)
{
    return text && *text ? json_text(text) : json_null();
}

json_t *json_of_values(const double *values, size_t count)
{
    json_t *list = json_array();
    for (size_t run = 0; run < count; run++)
        json_array_append_new(list, number_or_null(values[run]));
    struct summary summary = summarise(values, count);
    json_t *object = json_object();
    json_object_set_new(object, "mean", number_or_null(summary.mean));
    json_object_set_new(object, "stddev", number_or_null(summary.deviation));
    json_object_set_new(object, "median", number_or_null(summary.median));
    json_object_set_new(object, "min", number_or_null(summary.least));
    json_object_set_new(object, "max", number_or_null(summary.most));
    json_object_set_new(object, "values", list);
    return object;
}

json_t *json_of_ratio(struct ratio ratio)
{
    if (isnan(ratio.estimate))
        return json_null();
    return json_pack("{s:o, s:o, s:o}", "estimate", number_or_null(ratio.estimate), "low",
                     number_or_null(ratio.low), "high", number_or_null(ratio.high));
}

json_t *json_of_machine(const struct machine *machine)
{
    json_t *object = json_object();
    json_object_set_new(object, "processor", json_text(machine->processor));
    json_object_set_new(object, "cores", json_integer(machine->cores));
    json_object_set_new(object, "architecture", json_text(machine->system.machine));
    json_object_set_new(object, "kernel", json_text(machine->system.release));
    json_object_set_new(object, "glibc", json_text(machine->glibc));
    return object;
}
