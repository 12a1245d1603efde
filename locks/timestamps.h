// The bounded timestamps T^n: Israeli and Li (1987), as in chapter 2 of The Art of Multiprocessor
// Programming.
//
// A label is a number of n-1 digits in base 3. At the first digit that differs, the later label is
// the one that follows in the cycle 0, 1, 2, 0. The labels of n threads are totally ordered as long
// as they are taken one at a time. Three threads that take them at once can form a cycle.
#pragma once

#include "base/registers.h"

enum { TIMESTAMP_THREAD_LIMIT = 41 }; // 3^40 < 2^64 < 3^41

// Negative if a is earlier than b, positive if it is later, and 0 if they are the same.
int timestamp_compare(uint64_t a, uint64_t b);

// Gives thread i a label later than the other n-1. Label k is written by thread k, and is zero at
// first. Returns false, and changes nothing, if a cycle among the others leaves no such label.
bool timestamp_take(reg64 labels[], unsigned n, unsigned i);
