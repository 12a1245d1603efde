#include "base/read_modify_write.h"

#include "base/sleepers.h"

_Alignas(CACHE_LINE) reg64 sleepers[1 << SLEEPER_BUCKET_BITS];

// By position first, so that the pages of slots that are never needed are never touched.
static struct slot {
    regptr channel; // null while the slot is free, or is changing hands
    reg32 wakes;    // the futex: raised after each clearing of the channel
} slots[SLEEPER_SLOTS][1 << SLEEPER_BUCKET_BITS];

static unsigned lowest_of(uint64_t bits)
{
    return (unsigned)__builtin_ctzll(bits);
}

static void wake_and_free(unsigned position, uint32_t bucket, void *channel)
{
    struct slot *slot = &slots[position][bucket];
    if (!channel || !compare_and_swap(&slot->channel, &channel, NULL))
        return;
    fetch_add(&slot->wakes, 1);
    futex_wake(&slot->wakes, ANY_SLEEPER);
    fetch_and(&sleepers[bucket], ~(UINT64_C(1) << position));
}

// A bucket fills only with slots that their waiters have left. One that is still in use comes back.
static void empty(uint32_t bucket)
{
    for (unsigned position = 0; position < SLEEPER_SLOTS; position++)
        wake_and_free(position, bucket, load_relaxed(&slots[position][bucket].channel));
    relax_processor();
}

// Read before the channel is: whoever clears the channel then raises `wakes` past the ticket.
static struct sleeper_ticket ticket_for(struct slot *slot)
{
    return (struct sleeper_ticket){&slot->wakes, load_acquire(&slot->wakes)};
}

struct sleeper_ticket sleepers_enrol(const void *channel)
{
    uint32_t bucket = sleeper_bucket(channel);
    for (;;) {
        uint64_t taken = load_acquire(&sleepers[bucket]);
        for (uint64_t rest = taken; rest; rest &= rest - 1) {
            struct slot *slot = &slots[lowest_of(rest)][bucket];
            struct sleeper_ticket ticket = ticket_for(slot);
            if (load_acquire(&slot->channel) == channel)
                return ticket;
        }
        uint64_t lowest_free = ~taken & (taken + 1) & UINT64_MAX >> (64 - SLEEPER_SLOTS);
        if (!lowest_free) {
            empty(bucket);
        } else if (!(fetch_or(&sleepers[bucket], lowest_free) & lowest_free)) {
            struct slot *slot = &slots[lowest_of(lowest_free)][bucket];
            struct sleeper_ticket ticket = ticket_for(slot);
            store_release(&slot->channel, (void *)channel);
            return ticket;
        }
    }
}

bool sleepers_sleep(struct sleeper_ticket ticket, const struct deadline *until)
{
    return futex_sleep(ticket.wakes, ticket.seen, ANY_SLEEPER, until);
}

void sleepers_wake(const void *channel)
{
    uint32_t bucket = sleeper_bucket(channel);
    for (uint64_t rest = load_acquire(&sleepers[bucket]); rest; rest &= rest - 1)
        if (load_relaxed(&slots[lowest_of(rest)][bucket].channel) == channel)
            wake_and_free(lowest_of(rest), bucket, (void *)channel);
}
