#include "base/read_modify_write.h"

#include "base/escape.h"
#include "base/sleepers.h"
#include "base/table.h"

_Alignas(CACHE_LINE) reg64 sleepers[1 << SLEEPER_BUCKET_BITS];

struct slot {
    regptr channel; // null while the slot is free, or is changing hands
    reg32 wakes;    // raised after each clearing of the channel
    reg32 fenced;   // `wakes` plus one, if a heavy fence has followed the slot's opening
    regptr futex;   // `wakes`, except for a deferred wake
};

// By position first, so that the table grows only when a bucket has more channels than ever.
enum { FIRST_SLOTS = 4 << SLEEPER_BUCKET_BITS };
static struct slot first_slots[FIRST_SLOTS];
static struct table slots = {sizeof(struct slot), FIRST_SLOTS, .first = (char *)first_slots};

static struct slot *slot_at(unsigned position, uint32_t bucket)
{
    return table_entry(&slots, position << SLEEPER_BUCKET_BITS | bucket);
}

static unsigned lowest_of(uint64_t bits)
{
    return (unsigned)__builtin_ctzll(bits);
}

static void rouse(void *argument)
{
    struct slot *slot = argument;
    fetch_add(&slot->wakes, 1);
    futex_wake(load_relaxed(&slot->futex), ANY_SLEEPER);
}

// Once the channel is cleared nobody else will wake its sleepers, so not even a longjmp skips that.
static void wake_and_free(unsigned position, uint32_t bucket, void *channel)
{
    struct slot *slot = slot_at(position, bucket);
    escape_handler escape;
    push_escape_handler(&escape, rouse, slot);
    if (channel && compare_and_swap(&slot->channel, &channel, NULL)) {
        rouse(slot);
        fetch_and(&sleepers[bucket], ~(UINT64_C(1) << position));
    }
    pop_escape_handler(&escape, false);
}

// A waiter that is still there comes back.
static void empty(uint32_t bucket)
{
    for (uint64_t rest = load_acquire(&sleepers[bucket]); rest; rest &= rest - 1)
        wake_and_free(lowest_of(rest), bucket,
                      load_relaxed(&slot_at(lowest_of(rest), bucket)->channel));
}

void sleepers_wake_all(void)
{
    for (uint32_t bucket = 0; bucket < 1 << SLEEPER_BUCKET_BITS; bucket++)
        empty(bucket);
}

// Read before the channel is: whoever clears the channel then raises `wakes` past the ticket.
static struct sleeper_ticket ticket_for(struct slot *slot)
{
    return (struct sleeper_ticket){&slot->wakes, load_acquire(&slot->wakes)};
}

// Returns null if the bucket is full: of slots that their waiters have left, or for lack of memory.
static struct slot *take_slot(uint32_t bucket)
{
    for (uint64_t taken = load_relaxed(&sleepers[bucket]);;) {
        uint64_t lowest_free = ~taken & (taken + 1) & UINT64_MAX >> (64 - SLEEPER_SLOTS);
        if (!lowest_free || !table_reach(&slots, lowest_of(lowest_free) << SLEEPER_BUCKET_BITS))
            return NULL;
        taken = fetch_or(&sleepers[bucket], lowest_free);
        if (!(taken & lowest_free))
            return slot_at(lowest_of(lowest_free), bucket);
    }
}

// A null `futex` is the slot's own.
static struct sleeper_ticket open_slot(const void *channel, reg32 *futex)
{
    struct slot *slot;
    while (!(slot = take_slot(sleeper_bucket(channel)))) {
        empty(sleeper_bucket(channel));
        relax_processor();
    }
    struct sleeper_ticket ticket = ticket_for(slot);
    store_release(&slot->futex, futex ? futex : &slot->wakes);
    store_release(&slot->channel, (void *)channel);
    return ticket;
}

struct sleeper_ticket sleepers_enrol(const void *channel)
{
    uint32_t bucket = sleeper_bucket(channel);
    for (uint64_t rest = load_acquire(&sleepers[bucket]); rest; rest &= rest - 1) {
        struct slot *slot = slot_at(lowest_of(rest), bucket);
        struct sleeper_ticket ticket = ticket_for(slot);
        if (load_acquire(&slot->channel) == channel && load_acquire(&slot->futex) == &slot->wakes)
            return ticket;
    }
    return open_slot(channel, NULL);
}

struct sleeper_ticket sleepers_defer_wake(const void *channel, reg32 *futex)
{
    return open_slot(channel, futex);
}

bool sleepers_were_woken(struct sleeper_ticket ticket)
{
    return fetch_add(ticket.wakes, 0) != ticket.seen;
}

static struct slot *slot_of(struct sleeper_ticket ticket)
{
    return (struct slot *)((char *)ticket.wakes - offsetof(struct slot, wakes));
}

bool sleepers_are_fenced(struct sleeper_ticket ticket)
{
    return load_acquire(&slot_of(ticket)->fenced) == ticket.seen + 1;
}

void sleepers_note_fence(struct sleeper_ticket ticket)
{
    store_release(&slot_of(ticket)->fenced, ticket.seen + 1);
}

bool sleepers_sleep(struct sleeper_ticket ticket, const struct deadline *until)
{
    return futex_sleep(ticket.wakes, ticket.seen, ANY_SLEEPER, until);
}

void sleepers_wake(const void *channel)
{
    uint32_t bucket = sleeper_bucket(channel);
    for (uint64_t rest = load_acquire(&sleepers[bucket]); rest; rest &= rest - 1)
        if (load_relaxed(&slot_at(lowest_of(rest), bucket)->channel) == channel)
            wake_and_free(lowest_of(rest), bucket, (void *)channel);
}
