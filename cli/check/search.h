// One run of a lock's explorer (see explorer/checker.c). None is made twice.
#pragma once

#include "cli/check/plan.h"
#include "cli/check/schedule.h"
#include "cli/launch/capture.h"

enum outcome { HOLDS, FAILS, CUT_SHORT, NOT_OFFERED };

// What counts as a failure, beside a crash or a failed assertion.
struct demands {
    bool exclusion, progress, no_starvation;
    bool order; // with at most `overtakes`
    unsigned overtakes;
};

struct search {
    char **words;
    struct capture run;
    enum outcome outcome;
    uint64_t states;
    struct bound bound; // within which it holds
    char *cause;        // the explorer's words for the failure, or why it was cut short
    const char *events; // of the failure, within the run's output; may be null
    struct search *next;
};

// All the searches of one lock.
struct explorer {
    const struct build *build;
    const struct terms *terms;
    double seconds_left, spare_seconds; // of processor time; the second is part of the first
    struct search *searches;
};

const struct search *search(struct explorer *explorer, enum model model,
                            const struct scenario *scenario, struct demands demands);
// Has no steps unless the search has failed.
struct schedule schedule_of(const struct explorer *explorer, const struct search *search);
void forget_searches(struct explorer *explorer);
