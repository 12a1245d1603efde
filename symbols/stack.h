// The host's call stack, taken without locks, allocation or frame pointers.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    STACK_DEPTH = 128,
    // Enough to see past the deepest wrappers, those of an unoptimised std::scoped_lock.
    SHALLOW_DEPTH = 11,
    OWN_FRAME_LIMIT = 16, // of this library's, below the host's
    STACK_CUT = 0,        // the last return address of a stack whose outer frames are missing
};

struct stack {
    uint64_t hash;
    unsigned depth;                 // at least 1
    uintptr_t returns[STACK_DEPTH]; // return addresses, innermost first
};

// `site` is where the host's call to the library returns to. The stack starts there, and has
// SHALLOW_DEPTH frames at most.
void capture_stack(struct stack *stack, const void *site);

// A word of the thread's stack on which a walk depended: a return address, or a frame pointer as
// its distance from the anchor. The low 48 bits of that, which leave out a signature, stand above
// its position in words from the anchor.
struct footprint {
    uint64_t bits;
};

enum { POSITION_BITS = 16 };

// Each footprint decides where the next one is. So a later call that finds them all in place, in
// order, has read nothing that a walk would not, and has the same stack. Where a walk
// goes beyond the reach of positions, its trail ends with a footprint that is never in place.
struct trail {
    const uintptr_t *anchor; // the address of a frame of the caller's
    unsigned count;
    struct footprint footprints[2 * (OWN_FRAME_LIMIT + STACK_DEPTH)];
};

// As capture_stack, to any depth up to STACK_DEPTH. Fills in the trail, which must have its anchor.
void capture_trail(struct stack *stack, const void *site, unsigned depth, struct trail *trail);

// No address of code is as small as a distance, so a footprint need not say which it is.
static inline bool is_in_place(struct footprint footprint, const uintptr_t *anchor)
{
    uintptr_t word = anchor[(uint16_t)footprint.bits];
    return __builtin_expect((word << POSITION_BITS ^ footprint.bits) <= UINT16_MAX, 1) ||
           ((word - (uintptr_t)anchor) << POSITION_BITS ^ footprint.bits) <= UINT16_MAX;
}

static inline bool is_return_address(struct footprint footprint)
{
    return footprint.bits >> POSITION_BITS > UINT16_MAX * sizeof(uintptr_t);
}
