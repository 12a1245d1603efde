// A comparison in each of its formats. Each returns whether it was saved.
#pragma once

#include "cli/compare/comparison.h"

bool export_json(const char *path, const struct comparison *comparison);
bool export_html(const char *path, const struct comparison *comparison);
bool export_markdown(const char *path, const struct comparison *comparison);
bool export_csv(const char *path, const struct comparison *comparison);
