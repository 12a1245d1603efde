// How to get from one stack frame to its caller's, from the tables that C++ exceptions use.
//
// libgcc's unwinder may take mutexes and allocate. This knows every instruction, but evaluates no
// expression, and so gives up on a frame that needs one, such as a signal's.
#pragma once

#include <stdint.h>

enum frame_base { BASE_UNKNOWN, BASE_STACK_POINTER, BASE_FRAME_POINTER };

// Instead of a place: the register is unchanged, or is kept in some way that a rule cannot say.
enum { NOT_SAVED = 0, OUT_OF_REACH = -(1 << 17) };

// The CFA is the caller's stack pointer. It all fits a word, so that it can be cached.
struct frame_rule {
    int64_t cfa_offset : 24; // from the base
    // From the CFA, in words.
    int64_t return_address_at : 18;
    int64_t frame_pointer_at : 18;
    uint64_t base : 4;
};

// `unwind_table` is the .eh_frame_hdr of the object that holds `code`, and may be null.
struct frame_rule find_frame_rule(const void *unwind_table, uintptr_t code);
