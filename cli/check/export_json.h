// The results of `doorway check --json`. docs/checking.md describes them.
#pragma once

#include "cli/check/verdict.h"

#include <jansson.h>

// One file's part.
json_t *inquiry_in_json(const struct inquiry *inquiry);
json_t *error_in_json(const char *subject, const char *error, const char *messages);

// Takes the array of those. Returns false after saying why.
bool save_checks(const char *path, json_t *files);
