// The call stack of every acquisition, for the price of a load a frame.
//
// A stack is walked once. Its trail (symbols/stack.h) is kept, and a later call from the same site
// at the same depth only checks that the footprints are in place.
#pragma once

#include <stdint.h>

void known_stacks_start(void);

// The number of the record's entry for the host's stack from `site` outwards, or zero if the record
// is full.
uint32_t stack_number(const void *site);
