// The counts and times of a call site, a lock or a whole run.
#pragma once

#include <stdint.h>

// Sums stop at INT64_MAX, so that JSON can hold them.
struct tally {
    uint64_t mutexes, acquisitions, failed_tries, timeouts;
    uint64_t waits, ended_waits, wait_ns, longest_wait_ns;
    uint64_t holds, hold_ns, longest_hold_ns;          // version 1 has estimates, and no longest
    uint64_t skipped_holds;                            // with any, the holds' figures are estimates
    uint64_t blame_ns, joined_blame_ns, long_blame_ns; // see struct site_entry
};

void add_capped(uint64_t *sum, uint64_t more);
void add_tally(struct tally *sum, const struct tally *more);

// Leaves what came after `earlier`. Its longest times are then upper bounds.
void subtract_tally(struct tally *tally, const struct tally *earlier);

// Zero where `part` is the greater.
static inline uint64_t less(uint64_t whole, uint64_t part)
{
    return whole > part ? whole - part : 0;
}

// Waits that had not ended when the record was read.
static inline uint64_t open_waits(const struct tally *tally)
{
    return less(tally->waits, tally->ended_waits);
}

// Waiting that no hold explains: the lock was free, and on its way to a waiter.
static inline uint64_t handover_ns(const struct tally *tally)
{
    return less(tally->wait_ns, tally->blame_ns);
}
