// The process that stands between the command and the program for one trial.
//
// It adopts the program's orphans, so it can end every one of them, daemons too, and nothing else.
// It has a session of its own, so Ctrl-Z cannot stop its clock-watching, and it clears up even
// after the command has been killed.
#pragma once

#include "cli/launch/trial.h"

#include <signal.h>

// The keeper sends it as a client starts and as it ends, and waits for the same in return.
enum { OBSERVER_SIGNAL = SIGUSR1 };

// For a new child of `command`, with SIGTERM blocked. That signal ends the trial early.
_Noreturn void keep(const struct trial *trial, pid_t command, struct outcome *outcome);
