// The user's cache of built locks: a folder for each key, in $XDG_CACHE_HOME/doorway or
// ~/.cache/doorway. What it holds gets run, so it must be beyond anyone else's reach.
#pragma once

#include <stdint.h>

// The key's folder, or null.
char *find_in_cache(uint64_t key);

// An empty folder to build in. It goes at exit, unless it is kept.
char *begin_cache_entry(void);
// Returns the key's folder, which may be that of a rival who was quicker.
char *keep_cache_entry(uint64_t key);
