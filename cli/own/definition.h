// What the object file of a user's lock defines.
#pragma once

#include "locks/algorithm.h"

struct definition {
    char *symbol;               // NAME_algorithm
    struct algorithm algorithm; // its numbers; the pointers are null
    char *global;               // a variable outside the lock's state, or null
};

// Fails unless there is one lock, and it is complete. `source` is the C file's path.
struct definition read_definition(const char *object, const char *source);
