// A user's lock in the place of one from the table.
#pragma once

#include "locks/table.h"

// Builds the file. The lock is named by the path, and the same path gives the same lock.
const struct lock *own_lock(const char *path);

// Those built from now on cost no more than built-in ones, and are not watched for two threads
// inside. For a program that neither tries a mutex nor waits for one with a deadline.
void leave_own_locks_unwatched(void);
