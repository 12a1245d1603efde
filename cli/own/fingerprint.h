#pragma once

#include <stdint.h>

// Adds to a hash the text of a C file, and of all that it includes in quotes from its own folder or
// the kit. It runs no compiler. Fails if the file cannot be read.
uint64_t fingerprint(uint64_t hash, const char *path);
