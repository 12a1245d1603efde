// The most that a plan may ask for. `doorway bench` holds its options to the same.
#pragma once

enum {
    MOST_THREADS = 30000,
    MOST_MUTEXES = 1000000,
    MOST_WORK = 1000000000,
    MOST_MILLISECONDS = 3600000,
};
