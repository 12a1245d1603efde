// Building a lock's file into something that runs, or finding that in the cache.
#pragma once

#include "cli/own/definition.h"

enum product {
    LIBRARY,      // a libdoorway.so with the lock as one more row of its table
    BARE_LIBRARY, // the same, with no watch on exclusion, for a program that never gives up a wait
    EXPLORER,     // explorer/checker.c
};

struct build {
    char *path; // of the product
    char *name; // the lock's in that library: the file's name in plain letters
    struct definition definition;
};

// A name with a / in it, or that ends in .c, is a file's.
bool names_a_file(const char *typed);

// Fails after the compiler's own messages. `threads`, unless 0, overrules a plain file's THREADS.
struct build build_lock(const char *source, enum product product, unsigned threads);
