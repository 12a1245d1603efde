// The ticket lock, as in Mellor-Crummey and Scott (1991). It is not a load/store lock: it is here
// to show what one fetch-and-add buys. First come, first served, in a constant number of steps.
//
// Departure: a ticket cannot be handed back, so a caller that may give up is a guest, and takes one
// only if it would be served at once. Otherwise it stands by. When all who came before it have been
// served, the thread that leaves passes its own ticket on to the guest instead of calling the next.
#include "base/read_modify_write.h"

#include "locks/algorithm.h"

#define ABSENT UINT64_C(0)
#define ADMITTED UINT64_MAX

struct ticket_lock {
    reg64 next;    // the first ticket not yet taken
    reg64 serving; // written by the thread that leaves
    reg32 guests;  // how many stand by; also their channel
    // For guest k: `next` as it arrived. The thread that leaves may turn that into ADMITTED.
    reg64 standby[];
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
    return exchange(&lock->standby[caller->index], ABSENT) == ADMITTED;
}

static bool lock_as_guest(struct ticket_lock *lock, const struct caller *caller)
{
    if (take_if_idle(lock))
        return true;
    reg64 *standby = &lock->standby[caller->index];
    store_relaxed(standby, load_relaxed(&lock->next)); // not ABSENT: a ticket has been taken
    fetch_add(&lock->guests, 1);
    while (load_acquire(standby) != ADMITTED && !take_if_idle(lock))
        if (!wait_on(caller->waiter, &lock->guests))
            return false;
    stop_standing_by(lock, caller);
    return true;
}

// Guests that are due together take turns by index, starting after the caller.
static bool admit_a_guest(struct ticket_lock *lock, const struct caller *caller, uint64_t due)
{
    if (load_acquire(&lock->guests) == 0)
        return false;
    for (unsigned step = 1, n = thread_count(caller); step < n; step++) {
        reg64 *standby = &lock->standby[(caller->index + step) % n];
        uint64_t arrival = load_relaxed(standby);
        if (arrival != ABSENT && arrival <= due && compare_and_swap(standby, &arrival, ADMITTED))
            return true;
    }
    return false;
}

static bool ticket_lock(void *state, const struct caller *caller)
{
    struct ticket_lock *lock = state;
    if (may_give_up(caller->waiter))
        return lock_as_guest(lock, caller);

    uint64_t mine = fetch_add(&lock->next, 1);
    for (uint64_t serving; (serving = load_acquire(&lock->serving)) != mine;) {
        if (mine - serving == 1)
            wait_on(caller->waiter, channel_of(lock, mine));
        else
            wait_long_on(caller->waiter, channel_of(lock, mine));
    }
    return true;
}

static void ticket_unlock(void *state, const struct caller *caller)
{
    struct ticket_lock *lock = state;
    uint64_t due = load_relaxed(&lock->serving) + 1;
    if (admit_a_guest(lock, caller, due)) {
        fence(); // ADMITTED before the look for sleepers
    } else {
        store_release(&lock->serving, due);
        fence(); // `serving` before the look for sleepers
        wake(channel_of(lock, due));
    }
    wake(&lock->guests); // one is admitted, or the lock may be idle
}

// Only a guest withdraws. If it was admitted meanwhile, it must pass the ticket on.
static void ticket_withdraw(void *state, const struct caller *caller)
{
    if (stop_standing_by(state, caller))
        ticket_unlock(state, caller);
}

const struct algorithm ticket_algorithm = {
    .promise = PROMISE_FIRST_COME_FIRST_SERVED,
    .summary = "ticket lock by fetch-and-add: a yardstick, not a load/store lock",
    .cost = "O(1) steps, 2 counters",
    .fixed_size = sizeof(struct ticket_lock),
    .size_per_thread = sizeof(reg64),
    .lock = ticket_lock,
    .unlock = ticket_unlock,
    .withdraw = ticket_withdraw,
};
