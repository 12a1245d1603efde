// Stands between the mutex and a user's lock. The mutex's own `held` word would hide most failures
// of exclusion, so this looks for two threads inside the algorithm itself.
//
// The command compiles it with the lock's name and sizes, as the OWN_ macros.
#include "base/read_modify_write.h"

#include "locks/algorithm.h"

extern const struct algorithm own_algorithm;

// A lock for only so many threads has that many seats, and a seat's number serves as the index.
enum { SEATS = OWN_MAX_THREADS, VACANT = 0 };

struct watch {
    reg32 inside;
    reg32 seats[SEATS + 1]; // 1 + the index of the thread in each; also the channel for a vacancy
    _Alignas(max_align_t) unsigned char own_state[];
};

static bool take_a_seat(struct watch *watch, const struct caller *caller)
{
    do {
        for (unsigned seat = 0; seat != SEATS; seat++) {
            uint32_t vacant = VACANT;
            if (compare_and_swap(&watch->seats[seat], &vacant, caller->index + 1))
                return true;
        }
    } while (wait_long_on(caller->waiter, watch->seats));
    return false;
}

// The caller as the user's lock knows it. Returns false if it has no seat.
static bool introduce(struct watch *watch, const struct caller *caller, struct caller *own)
{
    static const reg64 census = {SEATS};
    *own = *caller;
    if (!SEATS)
        return true;
    own->census = &census;
    for (own->index = 0; own->index != SEATS; own->index++)
        if (load_relaxed(&watch->seats[own->index]) == caller->index + 1)
            return true;
    return false;
}

static void leave_by(void (*way_out)(void *, const struct caller *), struct watch *watch,
                     const struct caller *caller)
{
    struct caller own;
    if (!introduce(watch, caller, &own))
        return;
    way_out(watch->own_state, &own);
    if (SEATS) {
        store_release(&watch->seats[own.index], VACANT);
        fence(); // the vacancy before the look for sleepers
        wake(watch->seats);
    }
}

static bool watched_lock(void *state, const struct caller *caller)
{
    struct watch *watch = state;
    struct caller own;
    if (SEATS > 0 && !take_a_seat(watch, caller))
        return false;
    introduce(watch, caller, &own);
    if (!own_algorithm.lock(watch->own_state, &own)) {
        if (!may_give_up(caller->waiter))
            fatal("the lock in " OWN_FILE " returned false, though no wait gave up");
        return false;
    }
    if (exchange(&watch->inside, true))
        fatal("two threads are inside " OWN_FILE " at once; `doorway check` shows how");
    return true;
}

static void watched_unlock(void *state, const struct caller *caller)
{
    struct watch *watch = state;
    store_release(&watch->inside, false);
    leave_by(own_algorithm.unlock, watch, caller);
}

static void watched_withdraw(void *state, const struct caller *caller)
{
    if (!own_algorithm.withdraw)
        fatal("a thread has given up waiting, and " OWN_FILE " has no withdraw");
    leave_by(own_algorithm.withdraw, state, caller);
}

const struct algorithm watched_algorithm = {
    .promise = OWN_PROMISE,
    .fixed_size = sizeof(struct watch) + OWN_FIXED_SIZE,
    .size_per_thread = OWN_SIZE_PER_THREAD,
    .lock = watched_lock,
    .unlock = watched_unlock,
    .withdraw = watched_withdraw,
};
