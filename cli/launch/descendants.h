// All the processes under a subreaper.
#pragma once

#include <stdbool.h>

// Sends SIGTERM to each child, or to the group that it leads.
void ask_descendants_to_end(void);

// Kills and reaps the children, then the orphans that they leave, and so on.
void end_descendants(void);

// What the living have used so far. Times are in seconds, and include their own reaped children.
struct usage {
    double user, system;
    double switches; // of the threads that still run
};

struct usage usage_of_descendants(void);
