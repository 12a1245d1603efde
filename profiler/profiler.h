// DOORWAY_PROFILE: what is measured, and when.
//
// Every wait is timed (waits.h), and a hold is charged with the waiting that went on during it
// (holds.h). The call stack is found before the lock is taken, so that a hold grows by little more
// than two readings of the clock; habits.h and skipping.h say when even that is saved.
#pragma once

#include "base/wait.h"
#include "locks/table.h"

struct profile_settings {
    const char *directory;
    const struct lock *lock;
    enum wait_policy policy;
    bool exact;       // no guessing, and no skipping
    bool notes_order; // which must be exact
    char *const *arguments;
};

void profile_start(const struct profile_settings *settings);

// For a thread that has just started. `creator` is what profile_thread_id gave the one that made
// it, or zero.
void profile_thread(uint32_t creator);
uint32_t profile_thread_id(void);
