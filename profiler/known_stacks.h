// The call stack of every acquisition, for the price of a load a frame.
//
// A stack is walked once. Its trail (symbols/stack.h) is kept, and a later call from the same site
// at the same depth only checks that the footprints are in place.
#pragma once

#include "symbols/stack.h"

void known_stacks_start(void);

struct footprints {
    const struct footprint *first;
    unsigned count;
};

// The number of the record's entry for the host's stack from `site` outwards, or zero if the record
// is full. `anchor` is the caller's frame address. *trail is set if the stack was known, and passes
// through no library that can be unloaded.
uint32_t stack_number(const void *site, const uintptr_t *anchor, struct footprints *trail);
