// Seeded schedules, for more threads than the explorer can exhaust. The build includes this ahead
// of the algorithms, so that any access to a register may switch to another coroutine.
#pragma once

#include "base/read_modify_write.h"

enum { COROUTINE_LIMIT = 16 };

// Runs body(0) to body(count - 1) to their ends. The test fails if they do not get there.
void interleave(unsigned count, unsigned seed, void (*body)(unsigned index));
void maybe_switch(void);
unsigned random_below(unsigned bound);

#define peek(reg) atomic_load(&(reg)->atomic_cell)
#define poke(reg, value) atomic_store(&(reg)->atomic_cell, value)

#undef load_relaxed
#undef load_acquire
#undef store_relaxed
#undef store_release
#undef fence
#define load_relaxed(reg) (maybe_switch(), peek(reg))
#define load_acquire load_relaxed
#define store_relaxed(reg, value) (maybe_switch(), poke(reg, value))
#define store_release store_relaxed
#define fence() maybe_switch()
