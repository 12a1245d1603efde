// `profile --client`: the profile of a server, over the time that its client runs.
#pragma once

#include "cli/launch/trial.h"
#include "cli/profile/presentation.h"

struct served {
    struct ranking ranking;
    char *failure;    // or null
    int status;       // for the command to exit with
    int interruption; // a signal, or 0
    struct outcome outcome;
};

// Starts the server, runs the client and stops the server. The trial's launch names the folder.
void serve(struct served *served, const struct presentation *presentation, struct trial *trial);

// The profile of a client that failed would pass for that of a calm server.
bool is_worth_reporting(const struct served *served);

// The client's time or metric, or what went wrong.
void tell_of_client(const struct served *served, const struct trial *trial);
