#include "base/read_modify_write.h"

#include "base/hash.h"
#include "base/kernel.h"
#include "profiler/nestings.h"
#include "profiler/record.h"

// Half of the record is left for the profile.
enum { NESTING_CELLS = CELL_LIMIT / 2, SLOTS = 2 * NESTING_CELLS, PROBES = 256 };

// The locks that have been in a nesting.
static struct slot {
    reg64 address;
    reg64 generation;
} * slots;

static struct nestings_entry *summary;

void nestings_start(void)
{
    summary = record_reserve(sizeof *summary);
    if (!summary)
        return;
    slots = map_memory(SLOTS * sizeof *slots);
    store_relaxed(&summary->is_partial, !slots);
    record_commit(&summary->entry, NESTINGS, hash_word(NESTINGS, 0));
}

// The lock's slot, or else an empty one. Null if there is neither.
static struct slot *slot_for(uintptr_t lock)
{
    for (uint64_t first = hash_word(0, lock), probe = 0; probe < PROBES; probe++) {
        struct slot *slot = &slots[(first + probe) % SLOTS];
        uint64_t address = load_relaxed(&slot->address);
        if (address == lock || address == 0)
            return slot;
    }
    return NULL;
}

void note_new_lock(const void *lock)
{
    struct slot *slot = slots ? slot_for((uintptr_t)lock) : NULL;
    if (slot && load_relaxed(&slot->address) == (uintptr_t)lock)
        fetch_add(&slot->generation, 1);
}

// Zero if there is no room. A forked child has copies, which are other locks.
static uint64_t identity_of(uintptr_t lock, uint32_t process)
{
    for (struct slot *slot; (slot = slot_for(lock));) {
        uint64_t address = load_relaxed(&slot->address);
        if (address == 0 && compare_and_swap(&slot->address, &address, lock))
            address = lock;
        if (address == lock)
            return hash_word(hash_word(hash_word(0, process), lock),
                             load_relaxed(&slot->generation)) |
                   1;
    }
    return 0;
}

static bool enter_nesting(const struct nested_lock *locks, uint32_t count)
{
    uint64_t key = NESTING;
    for (uint32_t i = 0; i < count; i++) {
        if (!locks[i].identity || !locks[i].site)
            return false;
        const struct entry *site = record_entry(locks[i].site);
        key = hash_word(hash_word(key, locks[i].identity), load_relaxed(&site->type));
    }
    if (record_find(key))
        return true;
    size_t size = sizeof(struct nesting_entry) + count * sizeof *locks;
    struct nesting_entry *nesting =
        load_relaxed(&summary->cells) < NESTING_CELLS ? record_reserve(size) : NULL;
    if (!nesting)
        return false;
    fetch_add(&summary->cells, nesting->entry.cells);
    nesting->count = count;
    memcpy(nesting->locks, locks, count * sizeof *locks);
    record_commit(&nesting->entry, NESTING, key);
    return true;
}

void note_nesting(const struct thread_entry *thread, const void *lock, uint32_t site)
{
    if (!slots)
        return;
    struct nested_lock locks[HOLD_LIMIT + 1];
    uint32_t count = 0, process = thread->process_id;
    for (unsigned i = 0; i < load_relaxed(&thread->hold_count) && i < HOLD_LIMIT; i++) {
        uintptr_t held = load_relaxed(&thread->holds[i].lock);
        if (held == (uintptr_t)lock) // a second read, or a deadlock that needs no foretelling
            return;
        if (held)
            locks[count++] =
                (struct nested_lock){identity_of(held, process), thread->holds[i].site};
    }
    if (count == 0)
        return;
    locks[count] = (struct nested_lock){identity_of((uintptr_t)lock, process), site};
    if (!enter_nesting(locks, count + 1) || count == HOLD_LIMIT)
        store_relaxed(&summary->is_partial, true);
}
