// One run of the program, measured.
#pragma once

#include "cli/compare/stream.h"
#include "cli/launch/launch.h"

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

// From here on SIGINT, SIGTERM and SIGHUP end the trial under way, and no longer the command.
void begin_trials(void);

// Returns 0, or the signal that interrupted it. Either way none of the program's processes is left.
int run_trial(const struct trial *trial, struct outcome *outcome);

// Ends the command by the signal, as its caller expects.
_Noreturn void die_by(int signal_number);
