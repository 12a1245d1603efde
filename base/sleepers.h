// Who sleeps, recorded apart from whatever they wait for: a waker may use the address of a mutex
// that has already been freed. A channel is any address that waiter and waker agree on.
//
//   waiter:  ticket = sleepers_enrol(c);  fence;  check the condition;  sleepers_sleep(ticket)
//   waker:   change the condition;        fence;  wake(c)
//
// Each channel with sleepers has a slot of its own, so a wake disturbs no other channel, and a
// thread that is stopped in here holds up none. A waiter has nothing to undo: if it leaves, or
// vanishes in a fork, its slot costs one futile wake.
#pragma once

#include "base/kernel.h"
#include "base/tuning.h"

// For each bucket of channels, a bit for each of its slots that is taken.
extern __attribute__((visibility("hidden"))) reg64 sleepers[1 << SLEEPER_BUCKET_BITS];

struct sleeper_ticket {
    reg32 *wakes;
    uint32_t seen;
};

// The top `bits` bits of a Fibonacci hash.
static inline uint32_t hash_address(const void *address, unsigned bits)
{
    return (uint32_t)((uintptr_t)address * UINT64_C(0x9e3779b97f4a7c15) >> (64 - bits));
}

static inline uint32_t sleeper_bucket(const void *channel)
{
    return hash_address(channel, SLEEPER_BUCKET_BITS);
}

struct sleeper_ticket sleepers_enrol(const void *channel);
// One heavy fence serves all who enrol on the channel until its next wake.
bool sleepers_are_fenced(struct sleeper_ticket ticket);
void sleepers_note_fence(struct sleeper_ticket ticket);
// Returns false if `until`, which may be null, has passed.
bool sleepers_sleep(struct sleeper_ticket ticket, const struct deadline *until);
void sleepers_wake(const void *channel);
void sleepers_wake_all(void);

// Has the channel's next wake also wake those who sleep on a futex of the caller's choice.
struct sleeper_ticket sleepers_defer_wake(const void *channel, reg32 *futex);
// If not, the caller's stores so far come before that wake.
bool sleepers_were_woken(struct sleeper_ticket ticket);

static inline bool may_have_sleepers(const void *channel)
{
    return __builtin_expect(load_relaxed(&sleepers[sleeper_bucket(channel)]) != 0, 0);
}

// Wakes all who wait on the channel. A fence must stand between the caller's store and this.
static inline void wake(const void *channel)
{
    if (may_have_sleepers(channel))
        sleepers_wake(channel);
}
