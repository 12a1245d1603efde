#include "mutex/rwlock/hold_back.h"

// The lock's word is a moment, in units of about a microsecond that wrap. Its low bits count how
// often in a row readers have held back in vain: first by spinning, and then asleep.
enum { FAILURE_BITS = 7, MOST_FAILURES = 4 };

static uint32_t in_units(uint64_t ns)
{
    return (uint32_t)(ns >> 10) & ~(uint32_t)FAILURE_BITS;
}

static uint32_t passing_time(unsigned failures)
{
    return in_units((uint64_t)HOLD_BACK_NS << 3 * (failures - 1));
}

static bool is_passing_time(uint32_t word)
{
    unsigned failures = word & FAILURE_BITS;
    return failures > 0 &&
           word - failures - in_units(now_ns(CLOCK_MONOTONIC)) <= passing_time(failures);
}

void stop_holding_back(struct rwlock *rwlock)
{
    uint32_t word = load_relaxed(passing_of(rwlock));
    if (is_passing_time(word))
        return;
    unsigned failures = word & FAILURE_BITS;
    failures += failures < MOST_FAILURES;
    store_relaxed(passing_of(rwlock),
                  in_units(now_ns(CLOCK_MONOTONIC)) + passing_time(failures) + failures);
}

// A count does not say whose read locks it holds, so any in a count may be on this lock.
static bool may_be_reading(struct rwlock *rwlock, const struct thread *self)
{
    return self->reader->counted > 0 || is_in_own_slot(rwlock, self);
}

// A writer that waits for the caller, or whose signal handler the caller is, cannot get in first.
bool should_hold_back(struct rwlock *rwlock, const struct thread *self)
{
    uint32_t writer = writer_of(rwlock);
    return writer && writer != self->thread_id && is_open_to_readers(rwlock) &&
           !may_be_reading(rwlock, self) && !is_passing_time(load_relaxed(passing_of(rwlock)));
}

bool hold_back(const struct stay *stay)
{
    struct rwlock *rwlock = stay->rwlock;
    bool may_sleep = load_relaxed(passing_of(rwlock));
    struct waiter waiter = {.deadline = stay->deadline,
                            .alarm_ns = may_sleep ? time_in(HOLD_BACK_NS) : 0};
    for (uint32_t writer = writer_of(rwlock);
         writer && writer_of(rwlock) == writer && is_open_to_readers(rwlock);) {
        if (may_sleep ? has_come(waiter.alarm_ns) : is_done_spinning(&waiter)) {
            stop_holding_back(rwlock);
            return true;
        }
        bool in_time = wait_on_unfenced(&waiter, rwlock);
        if (!may_go_on(stay))
            return false;
        if (!in_time)
            return true; // it may still pass
    }
    uint32_t word = load_relaxed(passing_of(rwlock));
    if (word && !is_passing_time(word))
        store_relaxed(passing_of(rwlock), 0);
    return true;
}

void note_writer_entry(struct rwlock *rwlock)
{
    if ((load_relaxed(passing_of(rwlock)) & FAILURE_BITS) == 1)
        store_relaxed(passing_of(rwlock), 0);
}
