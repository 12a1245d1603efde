// The states and moves around a verdict's schedule, as the page's script wants them.
#pragma once

#include "cli/check/verdict.h"

#include <jansson.h>

// A `Chart` of walk.js, or null if the explorer cannot draw one. It runs the search again.
json_t *chart_of(const struct inquiry *inquiry, const struct verdict *verdict);
