// What a fix of each lock would buy one program. docs/profiling.md gives the rules.
#pragma once

#include "analysis/spells.h"

// Whose time counts.
enum focus {
    RUNS_END,      // that of the thread that ends the program, and so of those that it waits for
    NAMED_THREADS, // by --threads
    ALL_THREADS,   // since the end waits for no work
};

struct forecast {
    const struct history *history;
    enum focus focus;
    size_t threads; // that count
    struct time_axis axis;
    bool is_of_spells; // and not of the whole run
    double basis_ns;   // the time of which a part can be saved
    double saved_ns;   // by an end to all waiting for locks
    double lost_ns;    // by the threads that count, whether or not that can be saved
    bool lacks_processors;

    // The worst of the threads that do not count, if a tenth of its time could be saved.
    const struct delay *bystanders_wait;
    double bystanders_share;
};

// Adds to the saved_ns of each gain that the history's delays have. `threads` is as in struct
// brief.
struct forecast *forecast_for(const struct history *history, const char *threads);
void free_forecast(struct forecast *forecast);

// The name of a thread that was given none is its program's.
const char *name_of_actor(const struct history *history, const struct actor *actor);
