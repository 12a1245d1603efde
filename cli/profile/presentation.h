// What profile and report share: the options that say how a ranking is shown, and showing it.
#pragma once

#include "cli/arguments/command.h"
#include "cli/profile/ranking.h"

#include <stdio.h>

// They come first in both tables of options.
enum { TOP, JSON, HTML, PRESENTATION_OPTION_COUNT };

#define PRESENTATION_OPTIONS                                                                       \
    [TOP] = {"top", "N", "how many mutexes to show (default: 10)"},                                \
    [JSON] = {"json", "FILE", "save every row as JSON (- for standard output)"},                   \
    [HTML] = {"html", "FILE", "save a page with call stacks"}

// All zero is the default.
struct presentation {
    unsigned top;
    const char *json, *html;
};

void take_presentation_option(struct presentation *presentation, int option, const char *value);

// The table goes to `out`, or to stderr if a file has stdout. Returns false if one was not saved.
bool present(const struct presentation *presentation, const struct ranking *ranking, FILE *out);
