#include "analysis/tally.h"

#include <sys/param.h>

void add_capped(uint64_t *sum, uint64_t more)
{
    *sum = more > less(INT64_MAX, *sum) ? INT64_MAX : *sum + more;
}

void add_tally(struct tally *sum, const struct tally *more)
{
    add_capped(&sum->mutexes, more->mutexes);
    add_capped(&sum->acquisitions, more->acquisitions);
    add_capped(&sum->failed_tries, more->failed_tries);
    add_capped(&sum->timeouts, more->timeouts);
    add_capped(&sum->waits, more->waits);
    add_capped(&sum->ended_waits, more->ended_waits);
    add_capped(&sum->wait_ns, more->wait_ns);
    add_capped(&sum->holds, more->holds);
    add_capped(&sum->skipped_holds, more->skipped_holds);
    add_capped(&sum->hold_ns, more->hold_ns);
    add_capped(&sum->blame_ns, more->blame_ns);
    add_capped(&sum->joined_blame_ns, more->joined_blame_ns);
    add_capped(&sum->long_blame_ns, more->long_blame_ns);
    sum->longest_wait_ns = MAX(sum->longest_wait_ns, MIN(more->longest_wait_ns, INT64_MAX));
    sum->longest_hold_ns = MAX(sum->longest_hold_ns, MIN(more->longest_hold_ns, INT64_MAX));
}

// The mutexes stay, and so does a wait that was open: both belong to the later time too.
void subtract_tally(struct tally *tally, const struct tally *earlier)
{
    tally->acquisitions = less(tally->acquisitions, earlier->acquisitions);
    tally->failed_tries = less(tally->failed_tries, earlier->failed_tries);
    tally->timeouts = less(tally->timeouts, earlier->timeouts);
    tally->waits = less(tally->waits, earlier->ended_waits);
    tally->ended_waits = less(tally->ended_waits, earlier->ended_waits);
    tally->wait_ns = less(tally->wait_ns, earlier->wait_ns);
    tally->holds = less(tally->holds, earlier->holds);
    tally->skipped_holds = less(tally->skipped_holds, earlier->skipped_holds);
    tally->hold_ns = less(tally->hold_ns, earlier->hold_ns);
    tally->blame_ns = less(tally->blame_ns, earlier->blame_ns);
    tally->joined_blame_ns = less(tally->joined_blame_ns, earlier->joined_blame_ns);
    tally->long_blame_ns = less(tally->long_blame_ns, earlier->long_blame_ns);
    tally->longest_wait_ns = MIN(tally->longest_wait_ns, tally->wait_ns);
    tally->longest_hold_ns = MIN(tally->longest_hold_ns, tally->hold_ns);
}
