// The pattern that routes a row's mutexes and, as far as the profile can tell, no others.
#pragma once

#include "analysis/ranking.h"

// How many rows each symbol stands for. A name is easier to read than an address and outlasts a
// rebuild, but is used only where it stands for one.
struct catalogue count_names(const struct ranking *ranking);

// One pattern is usual; inlining may make it several. None for an rwlock, or if the row has no
// name or file at all. The caller frees the list and its strings.
struct list patterns_for(const struct row *row, struct catalogue *names);

// PATTERN=LOCK for each of the patterns, or null if there is none. The caller frees it.
char *route_for(const struct row *row, const char *lock, struct catalogue *names);
