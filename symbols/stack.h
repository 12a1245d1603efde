// The host's call stack, taken without locks, allocation or frame pointers.
#pragma once

#include <stdint.h>

// Enough to see past the deepest wrappers, those of an unoptimised std::scoped_lock.
enum { STACK_DEPTH = 10 };

struct stack {
    uint64_t hash;
    unsigned depth;                 // at least 1
    uintptr_t returns[STACK_DEPTH]; // return addresses, innermost first
};

// `site` is where the host's call to the library returns to. The stack starts there.
void capture_stack(struct stack *stack, const void *site);
