// The memory that each thread has to itself.
#pragma once

#include "explorer/explorer.h"

enum { STACK_SIZE = 1 << 16, THREAD_LOCALS_SIZE = 1 << 16, SPACE_SIZE = 1 << 20, ALIGNMENT = 64 };
enum { LENT_FRAMES_SIZE = 512 }; // how far below `dead_below` frames count as dead

// At the top of each thread's stack. The setup has one too.
struct coroutine {
    unsigned number;
    unsigned clock;
    size_t allocated;
    void *freed;          // for its next malloc
    uintptr_t dead_below; // the top of frames whose call has returned, or 0
    bool observing;
    bool owes_a_pause;
    // For the stand-ins.
    bool blocks_signals;
    uint8_t cancel_state, cancel_type, forks;
    void *escape_handlers, *landing;
};

struct space {
    unsigned char heap[SPACE_SIZE - STACK_SIZE - THREAD_LOCALS_SIZE];
    unsigned char thread_locals[THREAD_LOCALS_SIZE]; // with `shares_locals`; they lie at its end
    unsigned char stack[STACK_SIZE - ALIGNMENT];
    _Alignas(ALIGNMENT) struct coroutine coroutine;
};

// At a fixed address, since the library hashes addresses. The last is the setup's.
static struct space *const spaces = (struct space *)(UINT64_C(1) << 36);

// The thread in whose space the address lies, or -1.
static inline int space_of(const void *address)
{
    uintptr_t thread = ((uintptr_t)address - (uintptr_t)spaces) / sizeof *spaces;
    return thread < MAX_THREADS ? (int)thread : -1;
}

// The same for its stack.
static inline int stack_of(const void *address)
{
    int thread = space_of(address);
    return thread >= 0 && (const unsigned char *)address >= spaces[thread].stack ? thread : -1;
}
