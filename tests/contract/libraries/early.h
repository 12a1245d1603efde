// A library whose constructor runs before doorway's, and whose destructor runs after it.
#pragma once

#include <stdbool.h>

struct early_library {
    bool ran_first;
    bool mutex_was_replaced;
    bool rwlock_was_replaced;
    bool fork_handlers_ran;
    void (*at_unload)(void); // for the program to set
};

struct early_library *early_library(void);
