// Building a lock's file into something that runs, or finding that in the cache.
#pragma once

#include "cli/own/product.h"

// A name with a / in it, or that ends in .c, is a file's.
bool names_a_file(const char *typed);

// Fails after the compiler's own messages. `threads`, unless 0, overrules a plain file's THREADS.
struct build build_lock(const char *source, enum product product, unsigned threads);
