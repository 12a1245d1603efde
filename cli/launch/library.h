// Finding libdoorway.so: beside the command, as in a build, or in the prefix's library folder.
#pragma once

struct lock;

// A path to it that LD_PRELOAD can hold. Fails if there is none.
const char *preload_library(void);

// A user's lock lies in a copy of the library, under a name of its own. The path is absolute.
void add_library(const struct lock *lock, const char *path, const char *name);

// For LD_PRELOAD and DOORWAY_LOCK. These take a lock of either kind.
const char *library_with(const struct lock *lock);
const char *name_in_library(const struct lock *lock);
