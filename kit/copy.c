// A lock that keeps variables of its own serves one mutex at a time. So the command links its code
// many times over, each time with this, and watch.c finds the copies side by side.
#include "locks/algorithm.h"

extern const struct algorithm own_algorithm;

__attribute__((section("own_copies"), used)) static const struct algorithm *copy = &own_algorithm;
