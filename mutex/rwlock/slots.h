// Slots: where a reader shows, in cache lines of its own, which locks it holds.
//
// A slot belongs to an index, not to a thread, and a fork does not wipe it. So a read lock outlasts
// its thread. Read locks on one lock are all alike, and whoever releases one may take any record.
#pragma once

#include "base/table.h"
#include "mutex/rwlock/layout.h"
#include "mutex/take.h"

// The low bits of `claim`. The rest counts the claims that the owner has settled.
enum { CLAIM_ASKED = 1, CLAIM_TAKEN = 2, CLAIM_BITS = 3 };

struct slot {
    reg64 key;   // written by the owner: the lock that it reads or is trying to, or 0
    reg32 claim; // another thread waits for this read lock, wants to release it, or has
};

struct reader {
    _Alignas(CACHE_LINE) struct slot slots[READ_SLOTS];
    // Private to the owner.
    uint32_t salts_made;
    uint32_t slow_reads;
    uint32_t counted;              // about how many read locks it has in the counts of locks
    const struct rwlock *entering; // the lock in whose count it is trying for one
    uint64_t slept_at;             // the salt of the lock for which it last slept
    uint64_t rested_ns;            // from when that counts as long ago
};

// By index. Every entry below the bound is there.
extern __attribute__((visibility("hidden"))) struct table readers;
// Above every index that has ever used a slot.
extern __attribute__((visibility("hidden"))) reg32 reader_bound;

// Whether locks may become unfenced. A writer of one interrupts every processor.
extern __attribute__((visibility("hidden"))) struct ration unfenced_reads;

// The one slot of each thread that can show a certain lock, and what it then holds.
struct place {
    unsigned position;
    uint64_t key;
};

static inline struct place place_of(struct rwlock *rwlock)
{
    uint64_t salt = load_relaxed(&rwlock->salt);
    return (struct place){salt / sizeof(struct slot) % READ_SLOTS, salt + (uintptr_t)rwlock};
}

static inline struct slot *own_slot(const struct thread *self, struct place place)
{
    return &self->reader->slots[place.position];
}

static inline struct slot *slot_at(unsigned index, struct place place)
{
    struct reader *reader = table_entry(&readers, index);
    return &reader->slots[place.position];
}

static inline bool shows(const struct slot *slot, struct place place)
{
    return load_acquire(&slot->key) == place.key && !(load_acquire(&slot->claim) & CLAIM_TAKEN);
}

static inline bool is_in_own_slot(struct rwlock *rwlock, const struct thread *self)
{
    struct place place = place_of(rwlock);
    return self->reader && shows(own_slot(self, place), place);
}

static inline struct slot *find_slot(struct place place)
{
    for (unsigned index = 0, bound = load_acquire(&reader_bound); index < bound; index++)
        if (shows(slot_at(index, place), place))
            return slot_at(index, place);
    return NULL;
}

// As take_by_bias does, this fails unless `self` is the caller's own record, and in a signal
// handler that has interrupted either.
static inline bool begin_change(struct slot *slot, struct thread *self)
{
    if (!likely(load_relaxed(&self->visiting) == __builtin_thread_pointer()))
        return false;
    store_release(&self->visiting, slot);
    atomic_signal_fence(memory_order_acq_rel); // the compiler must not move the change above this
    return true;
}

static inline void end_change(struct thread *self)
{
    store_release(&self->visiting, __builtin_thread_pointer());
}

static inline bool is_claimed(const struct slot *slot)
{
    return __builtin_expect(load_relaxed(&slot->claim) & CLAIM_BITS, 0);
}

// Fails if the slot is in use.
static inline bool fill_slot(struct slot *slot, uint64_t key, struct thread *self)
{
    if (!begin_change(slot, self))
        return false;
    bool vacant = likely(!load_relaxed(&slot->key)) && !is_claimed(slot);
    if (vacant)
        store_release(&slot->key, key);
    end_change(self);
    return vacant;
}

// Within a change. The caller must then settle any claim.
static inline void empty_slot(struct slot *slot)
{
    store_release(&slot->key, 0);
    light_fence(); // the key before the claim
}
