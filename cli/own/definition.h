// What the object file of a user's lock defines.
#pragma once

#include "locks/algorithm.h"

struct definition {
    char *symbol;               // NAME_algorithm, or doorway_plain_lock
    struct algorithm algorithm; // its numbers; the pointers are null
    bool is_plain;              // in the textbook's notation
    bool withdraws;
    bool draws_lots;  // it calls rand or random
    bool has_globals; // variables outside the state, other than thread-local ones
    unsigned admits;  // the threads that may be inside at once
};

// As `enum promise` orders them, then a null.
extern const char *const promise_names[];
// Takes it as people type it. Returns -1 if there is no such promise.
int find_promise(const char *typed);

// Fails unless there is one lock, and it is complete. `source` is the C file's path.
struct definition read_definition(const char *object, const char *source);
