// How to get from one stack frame to its caller's, from the tables that C++ exceptions use.
//
// libgcc's unwinder may take mutexes and allocate. This knows every instruction, but of expressions
// only those of gcc's realigned frames, and so gives up on a signal's.
#pragma once

#include <stdint.h>

enum frame_base {
    BASE_UNKNOWN,
    BASE_STACK_POINTER,
    BASE_FRAME_POINTER,
    // The CFA is stored at that offset from the frame pointer, which points at the caller's.
    BASE_REALIGNED,
    BASE_NO_TABLE,  // nothing describes this code
    BASE_OUTERMOST, // it has no caller
};

// Instead of a place: the register is unchanged, or is lost, or lies where the frame pointer
// points, or is kept in some way that a rule cannot say.
enum { NOT_SAVED = 0, LOST = INT32_MIN, AT_FRAME_POINTER, OUT_OF_REACH };

// The CFA is the caller's stack pointer.
struct frame_rule {
    int64_t cfa_offset;                          // from the base
    int64_t return_address_at, frame_pointer_at; // from the CFA, in words
    enum frame_base base;
};

// `unwind_table` is the .eh_frame_hdr of the object that holds `code`, and may be null.
struct frame_rule find_frame_rule(const void *unwind_table, uintptr_t code);
