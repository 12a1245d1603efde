#pragma once

#include "cli/compare/comparison.h"

// Runs every contender once to check it, then the warm-up rounds, the timed rounds, and glibc once
// more for its waits. It stops early when it is interrupted, or the baseline or --prepare fails.
void measure(struct comparison *comparison);
