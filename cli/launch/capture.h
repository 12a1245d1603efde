// Running a helper process to its end, and keeping what it wrote. It gets no input.
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct launch;

struct helper {
    char *const *argv;           // the program is found in PATH, unless there is a launch
    const struct launch *launch; // null: the environment stays as it is
    bool keep_errors;            // otherwise they go to ours
    double processor_seconds;    // then it gets SIGPROF; 0 for no limit
    unsigned wall_seconds;       // the same, with SIGALRM
};

struct capture {
    int status;            // as from wait; EXIT_NOT_FOUND if it could not start
    char *output, *errors; // each with a zero byte after it
    size_t output_length;
    double processor_seconds;
};

struct capture capture(const struct helper *helper);
void free_capture(struct capture *capture);
