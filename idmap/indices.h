// Dense thread indices: unique, reused, and below the peak number of threads that hold one.
//
// A thread that dies with its index loses it some time later; such threads can raise that bound to
// twice the peak.
#pragma once

#include "base/table.h"

// The table, unless it is null, gets an entry for each index before the bound rises above that.
void indices_start(struct table *records);

// Signals must be blocked during these two. Past THREAD_LIMIT live threads the program ends.
unsigned index_take(uint32_t thread_id);
void index_give_back(uint32_t thread_id, unsigned index);

// Above every index in use. A thread raises it before index_take returns.
unsigned index_bound(void);
// The highest that the bound has been.
unsigned index_peak(void);
