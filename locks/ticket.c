// The ticket lock, as in Mellor-Crummey and Scott (1991). It is not a load/store lock: it is here
// to show what one fetch-and-add buys. First come, first served, in a constant number of steps.
//
// Departure: a ticket cannot be handed back. One that is forsaken is passed over when it is called,
// but each thread has room to forsake only one. So a caller that is likely to give up, or still has
// one out, is a guest. It stands by, and when all who came before it have been served, the thread
// that leaves passes its own ticket on to the guest instead of calling the next.
#include "base/read_modify_write.h"

#include "locks/algorithm.h"

#define ABSENT UINT64_C(0)
#define ADMITTED UINT64_MAX

struct customer {
    reg64 standby;  // for a guest: `next` as it arrived. The thread that leaves may admit it
    reg64 rank;     // for a guest: how many came before it
    reg64 forsaken; // a ticket plus one; whoever clears this has that ticket
    uint64_t drawn; // private: the ticket that it is waiting with, plus one
};

struct ticket_lock {
    reg64 next;      // the first ticket not yet taken
    reg64 serving;   // written by the thread that leaves
    reg64 ranks;     // how many guests there have been
    reg32 guests;    // how many stand by; also their channel
    reg32 forsakers; // at least as many as there are forsaken tickets
    struct customer customers[];
};

// Each ticket has a channel of its own, so that calling one wakes no other.
static const void *channel_of(const struct ticket_lock *lock, uint64_t ticket)
{
    return (const void *)((uintptr_t)lock + ticket);
}

static bool take_if_idle(struct ticket_lock *lock)
{
    uint64_t serving = load_acquire(&lock->serving);
    return load_relaxed(&lock->next) == serving &&
           compare_and_swap(&lock->next, &serving, serving + 1);
}

// Returns true if the guest had been admitted.
static bool stop_standing_by(struct ticket_lock *lock, const struct caller *caller)
{
    fetch_sub(&lock->guests, 1);
    return exchange(&lock->customers[caller->index].standby, ABSENT) == ADMITTED;
}

static bool lock_as_guest(struct ticket_lock *lock, const struct caller *caller)
{
    if (take_if_idle(lock))
        return true;
    reg64 *standby = &lock->customers[caller->index].standby;
    store_relaxed(&lock->customers[caller->index].rank, fetch_add(&lock->ranks, 1));
    store_release(standby, load_relaxed(&lock->next)); // not ABSENT: a ticket has been taken
    fetch_add(&lock->guests, 1);
    while (load_acquire(standby) != ADMITTED && !take_if_idle(lock))
        if (!wait_on(caller->waiter, &lock->guests))
            return false;
    stop_standing_by(lock, caller);
    return true;
}

static bool admit_a_guest(struct ticket_lock *lock, const struct caller *caller, uint64_t due)
{
    while (load_acquire(&lock->guests) > 0) {
        struct customer *first = NULL;
        uint64_t its_arrival = ABSENT;
        for (unsigned k = 0, n = thread_count(caller); k < n; k++) {
            struct customer *guest = &lock->customers[k];
            uint64_t arrival = load_acquire(&guest->standby);
            if (arrival != ABSENT && arrival <= due &&
                (!first || load_relaxed(&guest->rank) < load_relaxed(&first->rank))) {
                first = guest;
                its_arrival = arrival;
            }
        }
        if (!first || compare_and_swap(&first->standby, &its_arrival, ADMITTED))
            return first;
    }
    return false;
}

static bool pick_up(struct ticket_lock *lock, unsigned index, uint64_t ticket)
{
    uint64_t forsaken = ticket + 1;
    if (load_relaxed(&lock->customers[index].forsaken) != forsaken ||
        !compare_and_swap(&lock->customers[index].forsaken, &forsaken, ABSENT))
        return false;
    fetch_sub(&lock->forsakers, 1);
    return true;
}

static bool pick_up_if_forsaken(struct ticket_lock *lock, const struct caller *caller,
                                uint64_t ticket)
{
    for (unsigned k = 0; load_acquire(&lock->forsakers) && k < thread_count(caller); k++)
        if (pick_up(lock, k, ticket))
            return true;
    return false;
}

static bool ticket_lock(void *state, const struct caller *caller)
{
    struct ticket_lock *lock = state;
    struct customer *me = &lock->customers[caller->index];
    if (may_give_up(caller->waiter) || load_relaxed(&me->forsaken))
        return lock_as_guest(lock, caller);

    uint64_t mine = fetch_add(&lock->next, 1);
    me->drawn = mine + 1;
    for (uint64_t serving; (serving = load_acquire(&lock->serving)) != mine;)
        if (!(mine - serving == 1 ? wait_on : wait_long_on)(caller->waiter, channel_of(lock, mine)))
            return false;
    me->drawn = ABSENT;
    return true;
}

static void ticket_unlock(void *state, const struct caller *caller)
{
    struct ticket_lock *lock = state;
    for (uint64_t due = load_relaxed(&lock->serving) + 1;; due++) {
        if (admit_a_guest(lock, caller, due)) {
            fence(); // ADMITTED before the look for sleepers
            break;
        }
        store_release(&lock->serving, due);
        fence(); // `serving` before the forsaken tickets, and before the look for sleepers
        wake(channel_of(lock, due));
        if (!pick_up_if_forsaken(lock, caller, due))
            break;
    }
    wake(&lock->guests); // one is admitted, or the lock may be idle
}

// Returns true if the ticket had been called.
static bool forsake(struct ticket_lock *lock, const struct caller *caller)
{
    struct customer *me = &lock->customers[caller->index];
    uint64_t mine = me->drawn - 1;
    me->drawn = ABSENT;
    fetch_add(&lock->forsakers, 1);
    store_release(&me->forsaken, mine + 1);
    fence(); // our ticket before `serving`
    return load_acquire(&lock->serving) == mine && pick_up(lock, caller->index, mine);
}

// A caller whose turn has come meanwhile must pass it on.
static void ticket_withdraw(void *state, const struct caller *caller)
{
    struct ticket_lock *lock = state;
    if (lock->customers[caller->index].drawn ? forsake(lock, caller)
                                             : stop_standing_by(lock, caller))
        ticket_unlock(lock, caller);
}

const struct algorithm ticket_algorithm = {
    .promise = PROMISE_FIRST_COME_FIRST_SERVED,
    .summary = "ticket lock by fetch-and-add: a yardstick, not a load/store lock",
    .cost = "O(1) steps, 2 counters",
    .fixed_size = sizeof(struct ticket_lock),
    .size_per_thread = sizeof(struct customer),
    .lock = ticket_lock,
    .unlock = ticket_unlock,
    .withdraw = ticket_withdraw,
};
