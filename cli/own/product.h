// What a lock's file can be built into.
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
