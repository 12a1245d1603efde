// The command line of explore.
#pragma once

#include "explorer/engine/memory.h"

extern struct options {
    bool complete, list, trace, stop, table;
    const struct memory_model *model; // null for all
    unsigned deeper, cap, states;
    char **patterns; // ends with a null
} options;

// Ends the process on bad usage, and after --help.
void parse_options(int argc, char **argv);
