// What the documents of `compare` and `bench` have in common. NAN and empty text become null.
#pragma once

#include "cli/compare/machine.h"
#include "cli/compare/statistics.h"

#include <jansson.h>

json_t *number_or_null(double value);
json_t *text_or_null(const char *text);

json_t *json_of_values(const double *values, size_t count); // with their summary
json_t *json_of_ratio(struct ratio ratio);
json_t *json_of_machine(const struct machine *machine);
