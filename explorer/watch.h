// What checks of several subjects watch for.
#pragma once

#include "explorer/explorer.h"

#define TWO_INSIDE "two inside"
#define OVERTAKEN "a thread that came later went first"

// Fails if another thread is inside, or if the last one's writes do not happen before ours.
// `room` is 0 or 1: which lock it is.
void critical_section(unsigned room);

// First come, first served, but for the check's `overtakes` by each thread. A doorway ends with the
// last write or fence before the first wait. Call these before and after taking the lock, with
// watch_doorways as the check's observer.
void arrive(unsigned me);
void be_served(unsigned me);
void watch_doorways(unsigned me, const struct operation *operation);

// Whether this is a store to a register whose source text contains `name`.
bool is_store_to(const struct operation *operation, const char *name);
