// What to do about a ranking. docs/profiling.md gives the rules.
#pragma once

#include "analysis/ranking.h"

struct advice {
    const char *kind; // as JSON names it
    char *text;       // null if there is none
    char *route;      // PATTERN=LOCK, if another lock could help
    char *command;    // that tries the route
};

// `names` is from count_names.
struct advice advise_on_ranking(const struct ranking *ranking, struct catalogue *names);
void free_advice(struct advice *advice);
