// For --lock-order: notes which locks a thread holds when it asks for another.
//
// Each lock counts by itself, and not as one of its family, so that accounts which are always
// locked in order of address make no cycle. analysis/lock_order.h searches the notes.
#pragma once

#include "profiler/format.h"

void nestings_start(void); // without it, the others do nothing

// A lock is being used for the first time. Any that was at its address before was another.
void note_new_lock(const void *lock);

// Before a call that would wait for ever. `site` is its site entry.
void note_nesting(const struct thread_entry *thread, const void *lock, uint32_t site);
