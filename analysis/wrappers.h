// Wrappers that no list names: functions through which several callers take several locks.
#pragma once

#include "analysis/snapshot.h"

// Marks their frames (see calls.h), so it comes before any place is found.
void find_wrappers(const struct snapshot *snapshot);
