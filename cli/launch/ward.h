// A child of the keeper's, and the pipes from which its output is read.
#pragma once

#include "cli/launch/trial.h"

#include <sys/resource.h>
#include <sys/types.h>

enum { OUTPUT_PIPE, ERROR_PIPE, PIPE_COUNT };

struct ward {
    // Set by the caller.
    const struct metric *metric;
    bool drops_output, shows_output, has_input;

    pid_t id; // zero once it has been reaped
    int status;
    struct rusage usage;
    double start, end;
    int pipes[PIPE_COUNT]; // zero where there is none
    struct stream streams[PIPE_COUNT];
};

double seconds_now(void);

// A ward may be started again once it has been dismissed.
void start_ward(struct ward *ward, const struct program *program, const struct launch *launch);
// Returns whether there was anything to read.
bool read_from_ward(struct ward *ward, int pipe);
// Reads what is left, and closes the pipes.
struct fate dismiss_ward(struct ward *ward);
