// A user's lock in the place of one from the table.
#pragma once

#include "locks/table.h"

// Builds the file. The lock is named by the path, and the same path gives the same lock.
const struct lock *own_lock(const char *path);

// For LD_PRELOAD and DOORWAY_LOCK. These take a lock of either kind.
const char *library_with(const struct lock *lock);
const char *name_in_library(const struct lock *lock);
