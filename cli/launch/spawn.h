// The one place where the command forks. No child outlives its parent.
#pragma once

#include "cli/launch/launch.h"

#include <signal.h>
#include <stdbool.h>
#include <sys/resource.h>

struct child {
    const struct program *program;
    const struct launch *launch; // null: the environment stays as it is
    int input, output, errors;   // open files above the standard three; 0 to inherit
    bool own_group;              // a script's `kill 0` is then its own affair

    // A helper of ours gets SIGPROF and SIGALRM at these limits, and dumps no core. 0 for none.
    bool is_helper;
    double processor_seconds;
    unsigned wall_seconds;
};

// The child starts with the signal settings that the command was started with.
pid_t spawn(const struct child *child);

// As fork, for a child that goes on in our own code. It gets the signal when its parent ends.
pid_t fork_bound(int death_signal);

// Blocks these signals, for the caller to wait for them, or all but those that were inherited.
void hold_signals(const sigset_t *signals);
void release_signals(void);

// Ends the command by the signal, as its caller expects.
_Noreturn void die_by(int signal_number);

// Takes the result of a call that opens a file, and moves it above the standard three, any of which
// may be closed. Fails if the call did.
int file_for_child(int file);

double seconds_of(struct timeval time);
