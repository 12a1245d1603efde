// Stands in for <stdatomic.h>: each operation goes to the explorer, with its order and source line.
#pragma once

#include "explorer/operation.h"

#define memory_order_relaxed __ATOMIC_RELAXED
#define memory_order_acquire __ATOMIC_ACQUIRE
#define memory_order_release __ATOMIC_RELEASE
#define memory_order_acq_rel __ATOMIC_ACQ_REL
#define memory_order_seq_cst __ATOMIC_SEQ_CST

// The comma takes _Atomic off the type.
#define ATOMIC_RESULT(kind, cell, operand, order)                                                  \
    ({                                                                                             \
        (__typeof__((void)0, *(cell)))perform(kind, cell, sizeof *(cell), (uint64_t)(operand),     \
                                              order, SITE(#cell));                                 \
    })

#define atomic_load_explicit(cell, order) ATOMIC_RESULT(OP_LOAD, cell, 0, order)
#define atomic_store_explicit(cell, value, order)                                                  \
    ((void)ATOMIC_RESULT(OP_STORE, cell, value, order))
#define atomic_exchange_explicit(cell, value, order) ATOMIC_RESULT(OP_EXCHANGE, cell, value, order)
#define atomic_fetch_add_explicit(cell, n, order) ATOMIC_RESULT(OP_FETCH_ADD, cell, n, order)
#define atomic_fetch_sub_explicit(cell, n, order)                                                  \
    ATOMIC_RESULT(OP_FETCH_ADD, cell, -(uint64_t)(n), order)
#define atomic_fetch_and_explicit(cell, n, order) ATOMIC_RESULT(OP_FETCH_AND, cell, n, order)
#define atomic_fetch_or_explicit(cell, n, order) ATOMIC_RESULT(OP_FETCH_OR, cell, n, order)
#define atomic_compare_exchange_strong_explicit(cell, expected, value, success, failure)           \
    perform_swap(cell, expected, sizeof *(cell), (uint64_t)(value), (success) | (failure) << 8,    \
                 SITE(#cell))

#define atomic_thread_fence(order) ((void)perform(OP_FENCE, NULL, 0, 0, order, SITE("")))
#define atomic_signal_fence(order) ((void)perform(OP_COMPILER_FENCE, NULL, 0, 0, order, SITE("")))
