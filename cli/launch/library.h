// Finding libdoorway.so: beside the command, as in a build, or in the prefix's library folder.
#pragma once

// A path to it that LD_PRELOAD can hold. Fails if there is none.
const char *preload_library(void);
// The same for another copy of it, whose path is absolute.
char *loadable(const char *library);
