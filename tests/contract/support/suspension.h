// Stops threads as a garbage collector does: in a handler of SIGUSR2, wherever they are.
#pragma once

#include "tests/contract/support/task.h"

// Returns once the task has stopped.
void suspend(struct task *task);
// Lets all of them go on.
void resume(void);
