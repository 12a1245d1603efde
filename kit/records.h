// What the kit's two programs write to standard output for `doorway show`, as arrays of these.
#pragma once

#include <stdint.h>

enum { MOST_THREADS = 12, MOST_ENTRIES = 16 };

// From `contenders THREADS ENTRIES`, in the order of entry. Times are in nanoseconds.
struct turn {
    uint64_t thread;
    uint64_t arrived, entered, left;
    uint64_t paused, resumed; // if the thread was stopped while it waited; otherwise 0
};

// From `walkers THREADS SEED`, one for each thread. Times count all threads' loads and stores.
struct walk {
    uint32_t index;
    uint32_t length; // Bouncers visited; at the last it stopped
    struct visit {
        uint64_t began, ended;
        uint32_t cell;
        enum answer { STOPS, GOES_RIGHT, GOES_DOWN } answer;
    } visits[MOST_THREADS];
};
