#pragma once

#include "cli/check/schedule.h"

// A column for each thread. A long schedule has its repeats folded.
void print_schedule(FILE *out, const struct schedule *schedule);
