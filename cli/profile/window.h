// The profile of some time in the life of running programs.
#pragma once

#include "analysis/ranking.h"

struct window {
    char **folders;            // or records; null-terminated
    struct catalogue at_start; // snapshots, by their real paths
};

// Returns whether any program is running.
bool open_window(struct window *window, char **folders);
// Ranks what has happened since. A record that cannot be read is passed over.
void close_window(struct window *window, struct ranking *ranking);
