// Return addresses as a programmer knows them: function, file and line.
#pragma once

#include "analysis/binary.h"
#include "symbols/stack.h"

// A function in the source. Inlining puts several at one address.
struct frame {
    char *name;      // short, such as db::Queue::push; FILE+0xOFFSET if it has none
    char *signature; // demangled in full; null if it has no name
    const char *file;
    int line; // zero, and a null file, if they are unknown
    bool is_wrapper;
    bool has_unrelated_locks; // each of its callers brings a lock of its own
    const struct call *call;
    Dwarf_Die inlined; // all zero for the function that the compiler made
};

struct call {
    const struct binary *binary;
    uint64_t offset;      // of the return address
    struct symbol symbol; // of the function that the compiler made
    struct list frames;   // innermost first; at least one
};

const struct call *call_at(struct binary *binary, uint64_t offset);

// Not a function, but the mark at the end of a stack whose outer frames are missing.
static inline bool is_cut(const struct frame *frame)
{
    return !frame->call->binary->path && frame->call->offset == STACK_CUT;
}

// The caller frees these.
char *key_of_place(const struct frame *place); // the same for all copies of one line
char *short_name(const char *symbol);
char *address_name(const struct binary *binary, uint64_t offset); // FILE+0xOFFSET
