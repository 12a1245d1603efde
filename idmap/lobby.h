// A load/store lock for threads that have no index yet, only a kernel thread id.
#pragma once

#include <stdint.h>

void lobby_start(void);

// Returns the caller's cell of the grid, for lobby_leave. Signals must be blocked until then.
unsigned lobby_enter(uint32_t thread_id);
void lobby_leave(unsigned cell);
