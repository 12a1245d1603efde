// Starting the user's program with the preload, or without it.
#pragma once

#include "cli/launch/program.h"

struct lock;

// The library's settings. One that is null keeps the value that the command inherited.
struct launch {
    const struct lock *lock; // null: no preload at all, which is not the same as the lock "glibc"
    const char *wait;
    const char *routes;
    const char *profile;
    const char *exact;
    const char *lock_order;
    const char *verbose;
    const char *tally;
};

// Becomes the program; fork first to outlive it. Other libraries in LD_PRELOAD stay. A caller that
// forks should call preload_library() before, so that a missing library is its own failure.
_Noreturn void exec_program(const struct program *program, const struct launch *launch);
