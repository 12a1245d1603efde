// Many submissions, each in a process of its own, so that none can cost another its row.
#pragma once

#include "cli/check/plan.h"

#include <jansson.h>
#include <stdio.h>

// Prints a row for each as it is known, and returns what export_json.h has for them.
json_t *grade(FILE *out, char *const subjects[], const struct terms *terms);

// What keeps the subject from being built, as export_json.h has it, or null.
json_t *error_in_building(const char *subject, const struct terms *terms);
