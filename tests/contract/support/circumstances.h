// Awkward circumstances in which to make a call, none of which may change its answer.
#pragma once

#include "tests/contract/support/task.h"

#include <stdint.h>

enum circumstance { PLAINLY, IN_A_HANDLER, WITHOUT_MEMORY, IN_A_CHILD, CIRCUMSTANCES };

extern const char *const circumstance_names[CIRCUMSTANCES];

// As a rule, it is PLAINLY.
enum circumstance random_circumstance(uint64_t *seed);

// One thread at a time. What the action does in a child is lost, but for its result.
int call_in(enum circumstance circumstance, action *run, void *argument);
// Runs the action in a handler on that thread, whatever it is doing, and waits for the result.
int call_in_handler_of(pthread_t thread, action *run, void *argument);
