// A user's lock in the place of one from the table.
#pragma once

#include "locks/table.h"

// Builds the file. The lock is named by the path, and the same path gives the same lock.
const struct lock *own_lock(const char *path);

// The same lock at the cost of a built-in one, with no watch for two threads inside. It is for a
// program that neither tries a mutex nor waits for one with a deadline, and has no more threads
// than the lock serves. A built-in lock comes back as it is.
const struct lock *unwatched(const struct lock *lock);
