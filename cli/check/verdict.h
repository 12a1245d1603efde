// Judging each property under each memory model, by the searches that the plan names.
#pragma once

#include "cli/check/search.h"

// With no --overtakes, waiting counts as bounded up to this.
enum { USUAL_OVERTAKES = 8 };

// A check of one lock.
struct inquiry {
    const char *subject; // as typed
    char *source;        // its file
    struct build build;
    struct terms terms;
    enum promise promise;
    unsigned threads; // the most that a search may have
    struct explorer explorer;
    bool is_infinite; // its variables do not come round, as far as a search can tell

    struct verdict {
        enum model model;
        enum property property;
        enum outcome outcome;
        struct bound bounds[MOST_SCENARIOS]; // of the searches that held; none covers another
        size_t bound_count;
        unsigned overtakes; // for bounded waiting: the least r, or the last that was tried
        uint64_t states;
        const struct search *last; // that it rests on
        const char *cause; // the explorer's words for the failure, or why there is no verdict
        struct schedule schedule;
        // For the page to run again: the words of the search that failed, or else of the first
        // with two threads. May be null.
        char **search;
        double search_seconds;
    } verdicts[MODEL_COUNT * PROPERTY_COUNT];
    size_t count;
};

// Builds the lock, and fails if it cannot.
void open_inquiry(struct inquiry *inquiry, const char *subject, const struct terms *terms);
// Judges all that the terms ask for. `announce`, unless null, hears each verdict as it comes.
void hold_inquiry(struct inquiry *inquiry, void (*announce)(const struct inquiry *, void *),
                  void *context);
void close_inquiry(struct inquiry *inquiry);

// FAILS if any verdict does, or else CUT_SHORT if any is.
enum outcome outcome_of(const struct inquiry *inquiry);
