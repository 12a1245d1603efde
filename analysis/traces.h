// A record's call stacks, with names. Looking a name up is slow, so outer frames wait until they
// are asked for.
#pragma once

#include "analysis/calls.h"
#include "symbols/stack.h"

// A call stack, which starts at a call to take a lock.
struct trace {
    const struct frame *place; // the first that is not a wrapper
    char thread[16];           // empty unless the program gave the thread a name
    size_t depth;
    struct {
        struct binary *binary;
        uint64_t offset;
    } returns[STACK_DEPTH];
};

// Sets the place, once the return addresses are there.
void find_place(struct trace *trace);

// Hashes that tell apart the place's callers, and all that lies beyond it. Zero if the stack ends.
struct callers {
    uint64_t next, all;
};

struct callers callers_of_place(const struct trace *trace);

// The frames from the place outwards. The caller frees the list's array.
struct list frames_from_place(const struct trace *trace);

// The symbol by which a route can name the place, or null.
const char *routable_function(const struct trace *trace);
