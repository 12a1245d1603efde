// The calls that -fsanitize=thread makes in place of the compiler's own atomic operations, such as
// `flag[me] = true` on an atomic_bool. A weak compare-and-swap never fails without cause.
#include "explorer/engine/threads.h"

#define OPERATION(its_kind, cell, value, its_order)                                                \
    (struct operation)                                                                             \
    {                                                                                              \
        .kind = (its_kind), .order = (its_order), .size = sizeof *(cell), .address = (cell),       \
        .operand = (value), .code = __builtin_return_address(0)                                    \
    }

// NOLINTBEGIN(bugprone-macro-parentheses): `type` is one
#define DEFINE(result, name, ...)                                                                  \
    result name(__VA_ARGS__);                                                                      \
    result name(__VA_ARGS__)

#define WRITE(prefix, type, name, kind, operand)                                                   \
    DEFINE(type, prefix##name, const volatile type *cell, type value, int order)                   \
    {                                                                                              \
        return submit(&OPERATION(kind, cell, (type)(operand), order));                             \
    }

#define SWAP(prefix, type, name)                                                                   \
    DEFINE(int, prefix##name, const volatile type *cell, type *expected, type value, int order,    \
           int failure_order)                                                                      \
    {                                                                                              \
        struct operation swap = OPERATION(OP_COMPARE_AND_SWAP, cell, value, order);                \
        swap.failure_order = failure_order;                                                        \
        return submit_swap(&swap, expected);                                                       \
    }

#define OPERATIONS(prefix, type)                                                                   \
    DEFINE(type, prefix##load, const volatile type *cell, int order)                               \
    {                                                                                              \
        return submit(&OPERATION(OP_LOAD, cell, 0, order));                                        \
    }                                                                                              \
    DEFINE(type, prefix##compare_exchange_val, const volatile type *cell, type expected,           \
           type value, int order, int failure_order)                                               \
    {                                                                                              \
        struct operation swap = OPERATION(OP_COMPARE_AND_SWAP, cell, value, order);                \
        swap.failure_order = failure_order;                                                        \
        swap.expected = expected;                                                                  \
        return submit(&swap);                                                                      \
    }                                                                                              \
    SWAP(prefix, type, compare_exchange_strong)                                                    \
    SWAP(prefix, type, compare_exchange_weak)                                                      \
    WRITE(prefix, type, store, OP_STORE, value)                                                    \
    WRITE(prefix, type, exchange, OP_EXCHANGE, value)                                              \
    WRITE(prefix, type, fetch_add, OP_FETCH_ADD, value)                                            \
    WRITE(prefix, type, fetch_sub, OP_FETCH_ADD, -value)                                           \
    WRITE(prefix, type, fetch_and, OP_FETCH_AND, value)                                            \
    WRITE(prefix, type, fetch_or, OP_FETCH_OR, value)                                              \
    WRITE(prefix, type, fetch_xor, OP_FETCH_XOR, value)
// NOLINTEND(bugprone-macro-parentheses)

OPERATIONS(__tsan_atomic8_, uint8_t)
OPERATIONS(__tsan_atomic16_, uint16_t)
OPERATIONS(__tsan_atomic32_, uint32_t)
OPERATIONS(__tsan_atomic64_, uint64_t)

DEFINE(void, __tsan_atomic_thread_fence, int order)
{
    submit(
        &(struct operation){.kind = OP_FENCE, .order = order, .code = __builtin_return_address(0)});
}

DEFINE(void, __tsan_atomic_signal_fence, int order)
{
    submit(&(struct operation){.kind = OP_COMPILER_FENCE, .order = order});
}
