// The commands, each defined in the file or folder of its name.
#pragma once

#include "cli/arguments/command.h"

extern const struct command list_command;
extern const struct command run_command;
extern const struct command compare_command;
extern const struct command bench_command;
extern const struct command profile_command;
extern const struct command report_command;
extern const struct command check_command;
extern const struct command show_command;
