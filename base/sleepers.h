// Who sleeps, recorded apart from whatever they wait for: a waker may use the address of a mutex
// that has already been freed. A channel is any address that waiter and waker agree on.
//
//   waiter:  ticket = sleepers_enrol(c);  fence;  check the condition;  sleepers_sleep(c, ticket)
//   waker:   change the condition;        fence;  wake(c)
//
// A waiter has nothing to undo. If it leaves, or vanishes in a fork, its mark costs one futile
// wake.
#pragma once

#include "base/kernel.h"
#include "base/tuning.h"

struct sleeper_bucket {
    reg32 marks; // a bit for each channel that may have a sleeper; waiters set, wakers clear
    reg32 wakes; // the futex: raised after each clearing of a mark
};

extern
    __attribute__((visibility("hidden"))) struct sleeper_bucket sleepers[1 << SLEEPER_BUCKET_BITS];

// The top `bits` bits of a Fibonacci hash.
static inline uint32_t hash_address(const void *address, unsigned bits)
{
    return (uint32_t)((uintptr_t)address * UINT64_C(0x9e3779b97f4a7c15) >> 32) >> (32 - bits);
}

static inline struct sleeper_bucket *sleeper_bucket(const void *channel)
{
    return &sleepers[hash_address(channel, SLEEPER_BUCKET_BITS)];
}

uint32_t sleepers_enrol(const void *channel);
// Returns false if `until`, which may be null, has passed.
bool sleepers_sleep(const void *channel, uint32_t ticket, const struct deadline *until);
void sleepers_wake(const void *channel);

// Wakes all who wait on the channel. A fence must stand between the caller's store and this.
static inline void wake(const void *channel)
{
    if (__builtin_expect(load_relaxed(&sleeper_bucket(channel)->marks) != 0, 0))
        sleepers_wake(channel);
}
