// Whether a function releases locks, as far as its machine code shows: it calls something that is
// named like an unlock, directly or through small helpers. Calls through pointers are not seen.
#pragma once

#include "analysis/binary.h"

// The function around an address, even in a stripped file. Empty if that cannot be told.
struct extent function_around(const struct binary *binary, uint64_t offset);

bool releases_a_lock(const struct binary *binary, struct extent code);
bool calls_a_pointer(const struct binary *binary, struct extent code);

enum { SMALL_FUNCTION = 128 }; // bytes: room for a few calls, and little else
