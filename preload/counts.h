// Counts of acquisitions: a line at exit for DOORWAY_VERBOSE, and a tally for `doorway compare`.
#pragma once

#include <stdbool.h>
#include <stdint.h>

void counts_start(void);

// Around a call that takes a lock. Needed only if options.counts is set.
uint64_t begin_counted_call(void);
void end_counted_call(uint64_t began_ns, bool acquired);
