// Running the program as a child, for a command that has something to say afterwards. The program
// keeps the terminal, and gets the signals that are sent to the command.
#pragma once

#include "cli/launch/launch.h"

#include <stdbool.h>

struct ending {
    int status;          // as from wait
    bool left_processes; // some of its descendants are still running
};

// Returns when the program has ended, whatever ended it. Signals stay blocked from then on.
struct ending run_child(const struct program *program, const struct launch *launch);

// The same, and calls `tick` every 100 ms meanwhile.
struct ending run_child_watched(const struct program *program, const struct launch *launch,
                                void (*tick)(void *data), void *data);

// Lets Ctrl-C and the like end the command again. Any that came for the program are dropped.
void accept_signals(void);

// Ends the command with the program's status, or by its signal.
_Noreturn void end_like(struct ending ending);
