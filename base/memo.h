// A cache of one word for each hash. It may forget, and is safe in any thread or signal handler.
#pragma once

#include "base/kernel.h"

enum { MEMO_SIZE = 4096 };

// Racing writers may leave one's check beside the other's value. That then matches no key.
struct memo_slot {
    reg64 check; // key ^ value
    reg64 value;
};

struct memo {
    regptr slots; // mapped for the first word that is kept: most programs keep none
};

static inline bool memo_find(const struct memo *memo, uint64_t key, uint64_t *value)
{
    const struct memo_slot *slots = load_acquire(&memo->slots);
    *value = slots ? load_relaxed(&slots[key % MEMO_SIZE].value) : 0;
    return slots && (load_relaxed(&slots[key % MEMO_SIZE].check) ^ *value) == key;
}

static inline void memo_keep(struct memo *memo, uint64_t key, uint64_t value)
{
    struct memo_slot *slots = load_acquire(&memo->slots);
    if (!slots) {
        slots = try_to_map_memory(MEMO_SIZE * sizeof *slots);
        if (!slots)
            return;
        store_release(&memo->slots, slots);
    }
    store_relaxed(&slots[key % MEMO_SIZE].value, value);
    store_relaxed(&slots[key % MEMO_SIZE].check, key ^ value);
}
