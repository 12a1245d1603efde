// A user's lock in the place of one from the table.
#pragma once

#include "locks/table.h"

// Builds the file. The lock is named by the path, and the same path gives the same lock.
const struct lock *own_lock(const char *path);
