#pragma once

#include "locks/table.h"

// Runs one of the kit's programs, on `lock` unless that is null, and fills `records` with exactly
// `size` bytes of its output. An `entries` of 0 is left out. Fails if the program does.
void stage(const char *program, const struct lock *lock, unsigned threads, unsigned entries,
           void *records, size_t size);
