// How to get from one stack frame to its caller's, from the tables that C++ exceptions use.
//
// libgcc's unwinder may take mutexes and allocate. This reads only what compilers emit for
// ordinary functions, and gives up on the rest, such as signal frames.
#pragma once

#include <stdint.h>

enum frame_base { BASE_UNKNOWN, BASE_STACK_POINTER, BASE_FRAME_POINTER };

// The CFA is the caller's stack pointer. It all fits a word, so that it can be cached.
struct frame_rule {
    int64_t cfa_offset : 24; // from the base
    // From the CFA, in words. Zero for a register that was not saved.
    int64_t return_address_at : 18;
    int64_t frame_pointer_at : 18;
    uint64_t base : 4;
};

// `unwind_table` is the .eh_frame_hdr of the object that holds `code`, and may be null.
struct frame_rule find_frame_rule(const void *unwind_table, uintptr_t code);
