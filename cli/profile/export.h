// These say what went wrong, and return false.
#pragma once

#include "cli/profile/overview.h"
#include <jansson.h>

bool export_ranking_json(const char *path, struct overview *overview);
bool export_trace(const char *path, const struct ranking *ranking);
bool export_ranking_html(const char *path, const struct overview *overview);

json_t *json_of_ranking(struct overview *overview);
