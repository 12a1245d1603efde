// An inquiry on the terminal.
#pragma once

#include "cli/check/verdict.h"

// Prints each verdict as it comes.
void hold_inquiry_aloud(FILE *out, struct inquiry *inquiry);
// The legend, the first failure's schedule, and what it all means.
void print_conclusion(FILE *out, const struct inquiry *inquiry);
