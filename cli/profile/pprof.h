// A ranking for pprof: a sample for each call stack that took a lock.
#pragma once

#include "analysis/ranking.h"

void check_pprof(void); // fails if this build cannot write it
void put_pprof(FILE *out, const void *ranking);
