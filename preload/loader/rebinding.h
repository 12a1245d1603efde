// Changes where the name of a function leads, by writing to the loader's tables in memory. It is
// for a constructor. Where the system forbids that, symbols are changed in a copy, and calls that
// are already bound stay as they are.
#pragma once

#include "preload/loader/dynamic_symbols.h"

// Runs `edit` with the object's symbols writable. Returns false, and does not, if they cannot be.
bool edit_symbols(const struct link_map *object, void (*edit)(const void *), const void *data);
// For such an edit: a search that ends at any version of `name` there now finds `function`.
void redefine(const struct link_map *object, const char *name, void *function);

// The same as if from the start: calls that the loader has already bound go to `function` too.
void rebind(const struct link_map *object, const char *name, void *function);

// Our own calls of libc's functions go straight there, past any library that interposes them.
void bind_own_calls_to_libc(void);
