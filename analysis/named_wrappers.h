// Wrappers that are known by name: from the library's list, or from the user.
#pragma once

#include <stdbool.h>

// Before any name is looked up. Outer scopes may be left out, as in a route.
void add_wrapper(const char *glob);

bool is_known_wrapper(const char *name);

// Each of the user's globs that has matched nothing, once; then null.
const char *next_idle_wrapper(void);
