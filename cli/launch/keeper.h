// The process that stands between the command and the program for one trial.
//
// It adopts the program's orphans, so it can end every one of them, daemons too, and nothing else.
// It has a session of its own, so Ctrl-Z cannot stop its clock-watching, and it clears up even
// after the command has been killed.
#pragma once

#include "cli/launch/trial.h"

// For a new child of the command, with SIGCHLD and SIGTERM blocked. SIGTERM ends the trial early.
_Noreturn void keep(const struct trial *trial, struct outcome *outcome);
