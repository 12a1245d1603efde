// Shell-style patterns: `*`, `?`, `[a-z]` and `[!a-z]`. fnmatch may allocate, and needs a locale.
#pragma once

#include <stdbool.h>

// False if a `[` is never closed.
bool glob_is_valid(const char *glob);
// For a valid glob. It takes at most the product of the two lengths in steps.
bool glob_matches(const char *glob, const char *name);
