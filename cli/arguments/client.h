// --client and its companions, which `profile` and `compare` share.
#pragma once

#include "cli/launch/trial.h"

// Positions in a table of options, from the `first` that is given to CLIENT_OPTIONS.
enum { CLIENT_COMMAND, READY_COMMAND, READY_TIMEOUT, CLIENT_OPTION_COUNT };

// clang-format off
#define CLIENT_OPTIONS(first)                                                                      \
    [first] = {"client", "COMMAND", "measure a server only while this shell command runs"},        \
    {"ready", "COMMAND", "start the client once this shell command succeeds"},                     \
    {"ready-timeout", "SECONDS", "how long to try --ready (default: 30)"}
// clang-format on

void take_client_option(struct client *client, int option, const char *value);

// After the last option. `timeout` is the limit on a run, or 0; by default it limits --ready too.
void settle_client(struct client *client, double timeout);
