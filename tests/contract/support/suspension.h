// Stops threads as a garbage collector does: in a handler of SIGUSR2, wherever they are.
#pragma once

#include "tests/contract/support/task.h"

// Returns once the task has stopped.
void suspend(struct task *task);
// A timer stops the calling thread that much later. Another thread calls await_suspension.
timer_t suspend_self_in(long nanoseconds);
void await_suspension(void);

// Lets all of them go on.
void resume(void);
