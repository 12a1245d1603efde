// The names of a lock's variables, from the debugging information of its explorer.
#pragma once

#include "cli/own/build.h"

// One access, as the explorer tells of it.
struct variable {
    long offset; // in the lock's state, or -1
    uint64_t address;
    unsigned size;          // 0 for whatever a pointer points to
    const char *expression; // as the source has it, such as "lock->flag[1 - me]"; may be empty
    bool is_thread_local;   // then the address is an offset among a thread's
};

// Such as "flag[0]", or null. The caller frees it.
char *name_variable(const struct build *build, struct variable variable);
