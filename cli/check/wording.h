// What a check's verdicts mean, for the terminal and the page alike. Nothing here is to be freed.
#pragma once

#include "cli/check/verdict.h"

#define MODELS_LEGEND                                                                              \
    "sc is the textbook's memory; x86 buffers stores; c11 reorders more, as ARM does."
#define BOUNDS_LEGEND                                                                              \
    "3×1 is three threads that enter once, in all schedules, with ≤ N preemptions, or "         \
    "in part."

const char *property_in_words(const struct inquiry *inquiry, enum property property);
const char *outcome_in_words(const struct verdict *verdict);
enum style outcome_style(const struct verdict *verdict);
// The bounds, the failure, or why it was cut short.
const char *finding_of(const struct inquiry *inquiry, const struct verdict *verdict);

// The first verdict with that outcome, or null.
const struct verdict *first_that(const struct inquiry *inquiry, unsigned outcome);

// For a row among many: the first failure, or how far the searches have gone.
const char *upshot_of(const struct inquiry *inquiry);

// One sentence on the whole, and one that may help to mend it or else is null.
const char *conclusion_of(const struct inquiry *inquiry);
const char *advice_on(const struct inquiry *inquiry);
