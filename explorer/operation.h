// One thing that a thread does to the world outside its stack.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum operation_kind {
    // On a location. Those from OP_EXCHANGE to OP_FETCH_OR read and write it in one step.
    OP_PLAIN_READ,
    OP_PLAIN_WRITE,
    OP_LOAD,
    OP_STORE,
    OP_EXCHANGE,
    OP_COMPARE_AND_SWAP,
    OP_FETCH_ADD,
    OP_FETCH_AND,
    OP_FETCH_XOR,
    OP_FETCH_OR,
    OP_FUTEX_COMPARE,

    OP_FENCE,
    OP_COMPILER_FENCE,
    OP_MEMBARRIER,
    OP_ASLEEP,
    OP_FUTEX_WAKE,
    OP_PAUSE,

    OP_WIPE, // `operand` bytes become zero; under sc only
    OP_CHOOSE,
    OP_STEP,
    OP_MARK,
    OP_PROGRESS,
    OP_FAIL,
    OP_FINISHED,
};

struct operation {
    enum operation_kind kind;
    uint8_t order, failure_order; // __ATOMIC_RELAXED and so on
    uint8_t size;
    bool timed; // a sleep that can end by itself
    const volatile void *address;
    uint64_t operand;
    uint64_t expected;
    // "FILE:LINE EXPRESSION", or for OP_STEP, OP_MARK and OP_FAIL the words. May be null.
    const char *site;
    const void *code; // the return address of the call that asked; may be null
};

// Hands the operation to the explorer, which may first run other threads. Returns what was read.
uint64_t perform(enum operation_kind kind, const volatile void *address, size_t size,
                 uint64_t operand, int order, const char *site);
bool perform_swap(const volatile void *address, void *expected, size_t size, uint64_t value,
                  int orders, const char *site);

#define SITE_AT(line, text) __FILE__ ":" #line " " text
#define SITE_EXPANDED(line, text) SITE_AT(line, text)
#define SITE(text) SITE_EXPANDED(__LINE__, text)
