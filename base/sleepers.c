#include "base/read_modify_write.h"

#include "base/sleepers.h"

_Alignas(CACHE_LINE) struct sleeper_bucket sleepers[1 << SLEEPER_BUCKET_BITS];

// Five more bits of the hash tell apart the channels of one bucket.
static uint32_t mark_of(const void *channel)
{
    return UINT32_C(1) << (hash_address(channel, SLEEPER_BUCKET_BITS + 5) & 31);
}

uint32_t sleepers_enrol(const void *channel)
{
    struct sleeper_bucket *bucket = sleeper_bucket(channel);
    // Read first: whoever clears our mark then raises `wakes` past this ticket.
    uint32_t ticket = load_acquire(&bucket->wakes);
    fetch_or(&bucket->marks, mark_of(channel));
    return ticket;
}

bool sleepers_sleep(const void *channel, uint32_t ticket, const struct deadline *until)
{
    return futex_sleep(&sleeper_bucket(channel)->wakes, ticket, mark_of(channel), until);
}

void sleepers_wake(const void *channel)
{
    struct sleeper_bucket *bucket = sleeper_bucket(channel);
    uint32_t mark = mark_of(channel);
    if (!(load_relaxed(&bucket->marks) & mark) || !(fetch_and(&bucket->marks, ~mark) & mark))
        return;
    fetch_add(&bucket->wakes, 1);
    futex_wake(&bucket->wakes, mark);
}
