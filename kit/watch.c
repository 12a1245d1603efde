// Stands between the mutex and a user's lock, and makes up for what that lacks.
//
// - The mutex's own `held` word would hide most failures of exclusion, so this looks for two
//   threads inside the algorithm itself.
// - A lock without withdraw never sees a caller that may give up. Such a guest takes only a gate, a
//   test-and-set lock, which the others take after the user's lock.
// - A lock with variables of its own has a copy for each state (see copy.c). Once those are gone,
//   everyone is a guest.
//
// The command compiles it with the lock's name and sizes, as the OWN_ macros.
#include "kit/seats.h"

enum { HAS_GUESTS = OWN_WATCHED && !OWN_WITHDRAWS };

enum gate { OPEN, PASSED_BY_A_MEMBER, PASSED_BY_A_GUEST };

struct watch {
    reg32 inside;
    reg32 gate; // also its channel
    reg32 copy; // 1 + its position, from the state's first use on
    struct seats seats;
    _Alignas(max_align_t) unsigned char own_state[];
};

extern const struct algorithm own_algorithm;
extern const struct algorithm *const __start_own_copies[], *const __stop_own_copies[];

// Null if no copy is left for this state.
static const struct algorithm *algorithm_of(struct watch *watch)
{
    static reg32 taken;
    if (!OWN_COPIED)
        return &own_algorithm;
    uint32_t count = __stop_own_copies - __start_own_copies, copy = load_relaxed(&watch->copy);
    if (!copy) {
        uint32_t next = fetch_add(&taken, 1) + 1;
        if (next == count + 1)
            say("too many mutexes are in use at once for a lock with global variables, so some run "
                "on test-and-set; keep the variables of " OWN_FILE
                " in a struct algorithm's state");
        if (compare_and_swap(&watch->copy, &copy, next))
            copy = next;
    }
    return copy <= count ? __start_own_copies[copy - 1] : NULL;
}

static bool is_a_guest(const struct algorithm *algorithm, const struct caller *caller)
{
    return !algorithm || (HAS_GUESTS && may_give_up(caller->waiter));
}

static bool pass_the_gate(struct watch *watch, enum gate passed, struct waiter *waiter)
{
    for (uint32_t open = OPEN; !compare_and_swap(&watch->gate, &open, passed); open = OPEN)
        if (!wait_on(waiter, &watch->gate))
            return false;
    return true;
}

static bool watched_lock(void *state, const struct caller *caller)
{
    struct watch *watch = state;
    const struct algorithm *algorithm = algorithm_of(watch);
    if (is_a_guest(algorithm, caller))
        return pass_the_gate(watch, PASSED_BY_A_GUEST, caller->waiter);

    struct caller member = *caller, own;
    struct waiter patient;
    if (!OWN_WITHDRAWS) {
        patient = (struct waiter){0};
        member.waiter = &patient;
    }
    if (SEATS > 0 && !take_a_seat(&watch->seats, &member))
        return false;
    introduce(&watch->seats, &member, &own);
    if (!algorithm->lock(watch->own_state, &own)) {
        if (!may_give_up(member.waiter))
            fatal("the lock in " OWN_FILE " returned false, though no wait gave up");
        return false;
    }
    if (OWN_WATCHED && exchange(&watch->inside, true))
        fatal("two threads are inside " OWN_FILE " at once; `doorway check` looks for such a "
              "schedule among a few threads, and among more with --threads and --entries");
    return !HAS_GUESTS || pass_the_gate(watch, PASSED_BY_A_MEMBER, member.waiter);
}

static void leave_by(void (*way_out)(void *, const struct caller *), struct watch *watch,
                     const struct caller *caller)
{
    struct caller own;
    if (!introduce(&watch->seats, caller, &own))
        return;
    way_out(watch->own_state, &own);
    if (SEATS)
        vacate(&watch->seats, &own);
}

static void watched_unlock(void *state, const struct caller *caller)
{
    struct watch *watch = state;
    enum gate gate = HAS_GUESTS || OWN_COPIED ? load_relaxed(&watch->gate) : OPEN;
    if (gate != OPEN) {
        store_release(&watch->gate, OPEN);
        fence(); // the gate before the look for sleepers
        wake(&watch->gate);
    }
    if (gate == PASSED_BY_A_GUEST)
        return;
    if (OWN_WATCHED)
        store_release(&watch->inside, false);
    leave_by(algorithm_of(watch)->unlock, watch, caller);
}

static void watched_withdraw(void *state, const struct caller *caller)
{
    const struct algorithm *algorithm = algorithm_of(state);
    if (is_a_guest(algorithm, caller))
        return;
    if (!OWN_WITHDRAWS)
        fatal("a thread has jumped out of its wait, and " OWN_FILE " has no withdraw");
    leave_by(algorithm->withdraw, state, caller);
}

const struct algorithm watched_algorithm = {
    .promise = OWN_PROMISE,
    .fixed_size = sizeof(struct watch) + OWN_FIXED_SIZE,
    .size_per_thread = OWN_SIZE_PER_THREAD,
    .lock = watched_lock,
    .unlock = watched_unlock,
    .withdraw = watched_withdraw,
};
