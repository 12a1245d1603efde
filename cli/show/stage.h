#pragma once

#include "locks/table.h"

// Runs one of the kit's programs with two numbers, on `lock` unless that is null, and fills
// `records` with exactly `size` bytes of its output. Fails if the program does.
void stage(const char *program, const struct lock *lock, unsigned threads, uint64_t second,
           void *records, size_t size);
