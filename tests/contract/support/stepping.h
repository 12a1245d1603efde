// Stops a thread at every instruction of an action, where a signal would hit only a few.
#pragma once

#include "tests/contract/support/task.h"

// Runs the action in a new thread, which must return 0. The first time that it reaches an
// instruction with signals unblocked, it stays in a handler while the caller runs `while_stopped`.
// The caller runs `while_blocked`, if there is one, whenever no such stop has come for a while.
//
// Only x86-64 lets a thread step itself. Elsewhere it stops once, at the start.
void step_through(action *run, void *argument, void (*while_stopped)(void),
                  void (*while_blocked)(void));

// Runs the action in the calling thread, and `in_handler` in a signal handler at those
// instructions.
void interrupt_everywhere(action *run, void *argument, void (*in_handler)(void));
