// Judging one property under one memory model, by the searches that the plan names.
#pragma once

#include "cli/check/plan.h"
#include "cli/check/schedule.h"

// A check of one lock.
struct inquiry {
    const char *subject; // as typed
    char *source;        // its file
    struct build build;
    enum promise promise;
    double seconds_left; // of processor time

    struct verdict {
        enum model model;
        enum property property;
        enum { HOLDS, FAILS, CUT_SHORT } outcome;
        char *bounds; // of the searches that held
        uint64_t states;
        char *cause; // the explorer's words for the failure, or why it was cut short
        struct schedule schedule;
        // For the page to run again: the words of the search that failed, or else of the first
        // with two threads. May be null.
        char **search;
        double search_seconds;
    } verdicts[MODEL_COUNT * PROPERTY_COUNT];
    size_t count;
};

// Adds a verdict, and returns it.
const struct verdict *judge(struct inquiry *inquiry, enum model model, enum property property);
void free_verdicts(struct inquiry *inquiry);
