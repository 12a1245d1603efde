// Read-modify-write operations, for housekeeping and for the ticket yardstick. They never decide
// who gets a load/store lock or an index; tests/rules lists the files that may include this one.
//
// Include it first: registers.h otherwise poisons what these macros are made of.
#pragma once

#include <stdatomic.h>

#define READ_MODIFY_WRITE_ALLOWED

// All are acquire and release, and return the old value.
#define fetch_add(reg, n) atomic_fetch_add_explicit(&(reg)->atomic_cell, n, memory_order_acq_rel)
#define fetch_sub(reg, n) atomic_fetch_sub_explicit(&(reg)->atomic_cell, n, memory_order_acq_rel)
#define fetch_and(reg, n) atomic_fetch_and_explicit(&(reg)->atomic_cell, n, memory_order_acq_rel)
#define fetch_or(reg, n) atomic_fetch_or_explicit(&(reg)->atomic_cell, n, memory_order_acq_rel)
#define exchange(reg, n) atomic_exchange_explicit(&(reg)->atomic_cell, n, memory_order_acq_rel)

// On failure, *expected gets the value that was there.
#define compare_and_swap(reg, expected, value)                                                     \
    atomic_compare_exchange_strong_explicit(&(reg)->atomic_cell, expected, value,                  \
                                            memory_order_acq_rel, memory_order_acquire)

#include "base/registers.h"
