// Files in the textbook's notation (see kit/plain.h).
#pragma once

#include <stdbool.h>

// Whether the file has an unlock function, and no `struct algorithm`.
bool is_in_plain_notation(const char *source);

// Writes what the compiler reads in the file's place. `threads`, unless 0, overrules its THREADS.
void write_plain_unit(const char *source, unsigned threads, const char *unit);
