// The shipped interface, except that a membarrier carries its source line, as a fence does.
#pragma once

#include "../../../base/kernel.h"

#define membarrier() ((void)perform(OP_MEMBARRIER, NULL, 0, 0, __ATOMIC_SEQ_CST, SITE("")))

// Starts the caller's clock again. No call into the library keeps a time for a later one.
void reset_clock(void);
// The clock's reading once the caller has waited once, and long before it first read it.
extern const struct deadline soon, long_ago;

// The tables that the library has mapped, in order.
void *mapped_table(unsigned number);
// For a setup: gives it the kernel thread id of that thread.
void act_as(unsigned thread);
// Whether the caller has signals unblocked.
bool takes_signals(void);
// Gives the caller a kernel thread id in the child of a fork, where the parent's threads are dead.
void move_to_the_child(void);
