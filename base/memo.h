// A cache of one word for each hash. It may forget, and is safe in any thread or signal handler.
#pragma once

#include "base/registers.h"

enum { MEMO_SIZE = 4096 };

// Racing writers may leave one's check beside the other's value. That then matches no key.
struct memo {
    struct {
        reg64 check; // key ^ value
        reg64 value;
    } slots[MEMO_SIZE];
};

static inline bool memo_find(const struct memo *memo, uint64_t key, uint64_t *value)
{
    *value = load_relaxed(&memo->slots[key % MEMO_SIZE].value);
    return (load_relaxed(&memo->slots[key % MEMO_SIZE].check) ^ *value) == key;
}

static inline void memo_keep(struct memo *memo, uint64_t key, uint64_t value)
{
    store_relaxed(&memo->slots[key % MEMO_SIZE].value, value);
    store_relaxed(&memo->slots[key % MEMO_SIZE].check, key ^ value);
}
