// Shared registers, and the only ways to touch them. Each access names its memory order.
//
// A register is a struct so that `x++` and `x = 1` do not compile, and the end of this file takes
// away every read-modify-write operation. Housekeeping gets a few back from read_modify_write.h.
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

// clang-format off
typedef struct { _Atomic uint8_t atomic_cell; } reg8;
typedef struct { _Atomic uint16_t atomic_cell; } reg16;
typedef struct { _Atomic uint32_t atomic_cell; } reg32;
typedef struct { _Atomic uint64_t atomic_cell; } reg64;
typedef struct { void *_Atomic atomic_cell; } regptr;
// clang-format on

#define load_relaxed(reg) atomic_load_explicit(&(reg)->atomic_cell, memory_order_relaxed)
#define load_acquire(reg) atomic_load_explicit(&(reg)->atomic_cell, memory_order_acquire)
#define store_relaxed(reg, value)                                                                  \
    atomic_store_explicit(&(reg)->atomic_cell, value, memory_order_relaxed)
#define store_release(reg, value)                                                                  \
    atomic_store_explicit(&(reg)->atomic_cell, value, memory_order_release)

// Keeps earlier stores before later loads, which the textbook takes for granted and no processor
// does. Each use says which store and which load.
#define fence() atomic_thread_fence(memory_order_seq_cst)

// The same for the compiler alone: enough against a signal handler, or against a membarrier().
#define compiler_fence() atomic_signal_fence(memory_order_seq_cst)

#define likely(condition) __builtin_expect(!!(condition), 1)

#ifndef READ_MODIFY_WRITE_ALLOWED
#include "base/poison.h"
#endif
