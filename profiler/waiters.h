// How long threads have waited for a lock, in all, as a reading that only grows. A holder that
// reads it as it takes the lock and as it lets go knows how much waiting it has caused, and has
// written nothing that is shared.
//
// With n threads waiting, the reading is n * now - s, where a wait adds the time to s as it begins
// and takes the time from s as it ends. One word holds s, modulo 2^48, above n.
//
// Locks share the words by a hash. One may so be charged another's waiting, and the report cuts
// each lock's blame down to what was waited for it.
#pragma once

#include "base/registers.h"

enum { WAITERS_BITS = 11, COUNT_BITS = 16 };

// The last thread to let waiters go on. Its fields may be from several that raced.
struct waker {
    reg64 time_ns, held_ns;
    reg32 thread, site;
    reg8 waking;
};

// What the threads that wait for one thing share with those that keep them waiting.
struct meeting {
    _Alignas(64) reg64 word;
    // For a hold that was not timed: the word when the first of the present waiters came, or else
    // at the latest release that was. The hold has hardly begun before.
    reg64 marked_word, marked_ns;
    struct waker waker;
};

static inline unsigned waiters_index(uintptr_t lock)
{
    return (uint32_t)lock * UINT32_C(0x9e3779b1) >> (32 - WAITERS_BITS);
}

// By the same index: a waiter has come for a lock, and no release has seen it yet.
extern __attribute__((visibility("hidden"))) reg8 has_newcomer[1 << WAITERS_BITS];

static inline uint16_t waiters_in(uint64_t word)
{
    return (uint16_t)word;
}

static inline uint64_t one_waiter(uint64_t now)
{
    return now << COUNT_BITS | 1;
}

static inline void mark(struct meeting *meeting, uint64_t word, uint64_t now)
{
    store_relaxed(&meeting->marked_word, word);
    store_relaxed(&meeting->marked_ns, now);
}

static inline uint64_t reading_of(uint64_t word, uint64_t now)
{
    uint16_t count = waiters_in(word);
    return (count * now << COUNT_BITS) - (word - count);
}

// From a word and the time at which it was read, to a later pair.
static inline uint64_t waiting_between(uint64_t word, uint64_t time, uint64_t later_word,
                                       uint64_t later_time)
{
    int64_t growth = (int64_t)(reading_of(later_word, later_time) - reading_of(word, time));
    return growth > 0 ? (uint64_t)growth >> COUNT_BITS : 0;
}
