// What profile and report share: the options that say how a ranking is shown, and showing it.
#pragma once

#include "analysis/ranking.h"
#include "cli/arguments/command.h"

#include <stdio.h>

// They come first in both tables of options.
enum { TOP, JSON, HTML, FOLDED, PPROF, TRACE, WRAPPER, THREADS, EVERY, PRESENTATION_OPTION_COUNT };

#define PRESENTATION_OPTIONS                                                                       \
    [TOP] = {"top", "N", "how many locks to show (default: 10)"},                                  \
    [JSON] = {"json", "FILE", "save every row as JSON (- for standard output)"},                   \
    [HTML] = {"html", "FILE", "save a page with a flame graph and call stacks"},                   \
    [FOLDED] = {"folded", "FILE", "save the blamed stacks, for flame graph tools"},                \
    [PPROF] = {"pprof", "FILE", "save every call stack, for pprof"},                               \
    [TRACE] = {"trace", "FILE", "save each long wait and its holder, for Perfetto"},               \
    [THREADS] = {"threads", "GLOB", "rank by what a fix would buy the threads of that name"},      \
    [WRAPPER] = {"wrapper", "GLOB",                                                                \
                 "functions that only lock for their callers; may be repeated"},                   \
    [EVERY] = {"every", "SECONDS", "also report each interval while the program runs"}

// All zero is the default.
struct presentation {
    unsigned top;
    const char *json, *html, *folded, *pprof, *trace;
    struct brief brief; // for every ranking
    uint64_t every_ns;
};

void take_presentation_option(struct presentation *presentation, int option, const char *value);

// Fail if a result could not be saved, or would replace the input.
void check_results(const struct presentation *presentation);
void protect_from_results(const struct presentation *presentation, const char *input);

// These print to `out`, or to stderr if a file has stdout. The second also saves the files, and
// returns false if one was not saved.
void present_interval(const struct presentation *presentation, const struct ranking *ranking,
                      FILE *out);
bool present(const struct presentation *presentation, const struct ranking *ranking, FILE *out);
