// One run of the program, measured.
#pragma once

#include "cli/launch/launch.h"
#include "cli/launch/stream.h"

enum quantity { WALL, USER, SYSTEM, CPU, SWITCHES, MEMORY, METRIC, QUANTITY_COUNT };

struct trial {
    const struct program *program;
    struct launch launch;
    double timeout;              // in seconds; 0 for none
    const struct metric *metric; // may be null
    bool reads_output;           // otherwise standard output goes to /dev/null
};

struct outcome {
    enum { NEVER_ENDED, ENDED, TIMED_OUT } ending;
    int status;                    // as from wait
    double values[QUANTITY_COUNT]; // in seconds and bytes; all but METRIC
    struct stream_notes output, errors;
};
