// Threads, as coroutines whose stacks can be saved and put back.
//
// All that a thread knows is on its stack, so its next operation depends only on that stack and on
// the result of the last. Each such step is run once and remembered, and a search mostly follows
// what is remembered. Equal stacks are one point, which is how a spin loop closes into a cycle.
#pragma once

#include "explorer/engine/spaces.h"

// A thread about to perform an operation.
struct point {
    struct operation operation;
    unsigned location; // if the operation has one
    uint32_t first_branch;
    uint32_t dead_below; // its coroutine's, as an offset in the space
    uint32_t visit;      // for finding spins
};

extern struct point *points;

// Runs the check's setup.
void threads_set_up(void);
uint32_t first_point(unsigned thread);
uint32_t next_point(unsigned thread, uint32_t point, uint64_t result);
void forget_points(void);
// Whether a thread at this point has returned from the frame in which the address lay.
bool is_in_a_dead_frame(const struct point *point, const void *address);

// How many times a thread has been run. It stands still while one is in a loop of its own.
extern volatile unsigned long resumptions;
// The bytes of a thread's thread-local variables.
extern size_t thread_locals_size;

// The rest is for code that runs on a thread.

extern struct coroutine *running;
extern bool on_a_thread;
// A thread says that it is none for as long as it calls the C library.
void set_on_a_thread(bool on);

// Stops the thread at a point, and returns the result with which it goes on.
uint64_t suspend(const struct operation *operation);
// The bytes that the last plain access covered.
extern unsigned bytes_done;

// In hooks.c: suspend, with all that goes before and after it.
uint64_t submit(const struct operation *operation);
// The same for a compare-and-swap, which reads and writes `expected`.
bool submit_swap(struct operation *swap, void *expected);

bool is_on_own_stack(const volatile void *address);
// Whether it lies past the end of what the setup allocated last, as by a wrong index.
bool is_stray(const volatile void *address);
// Zeroed memory, at an address that does not depend on what other threads do.
void *thread_allocate(size_t size);
