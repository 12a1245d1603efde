// What a report must say beside its figures. The caller frees the lists and their strings.
#pragma once

#include "analysis/ranking.h"

#define NEVER_MEASURED "Not measured: locks made of futexes or atomics."

// What this run's records miss, and the verdict with them.
struct list gaps_in(const struct ranking *ranking);

// What the tables of the first `shown` rows leave out.
struct list remarks_on(const struct ranking *ranking, size_t shown);
