// Runs trials from the command, each under a keeper.
#pragma once

#include "cli/launch/trial.h"

// From here on SIGINT, SIGTERM and SIGHUP end the trial under way, and no longer the command.
void begin_trials(void);

// Returns 0, or the signal that interrupted it. Either way none of the program's processes is left.
int run_trial(const struct trial *trial, struct outcome *outcome);
