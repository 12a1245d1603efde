// Take the turn, wait until the lock is not busy, mark it busy, and check the turn.
#include "locks/algorithm.h"

struct flaky {
    reg16 turn;
    reg8 busy;
};

static bool flaky_lock(void *state, const struct caller *caller)
{
    struct flaky *lock = state;
    for (;;) {
        store_release(&lock->turn, caller->index);
        fence(); // the turn before `busy`
        if (load_acquire(&lock->busy)) {
            if (!wait_on(caller->waiter, lock))
                return false;
            continue;
        }
        store_release(&lock->busy, true);
        fence(); // `busy` before the turn
        if (load_acquire(&lock->turn) == caller->index)
            return true;
    }
}

static void flaky_unlock(void *state, const struct caller *caller)
{
    (void)caller;
    struct flaky *lock = state;
    store_release(&lock->busy, false);
    fence(); // `busy` before the look for sleepers
    wake(lock);
}

static void flaky_withdraw(void *state, const struct caller *caller)
{
    (void)state, (void)caller;
}

const struct algorithm flaky_algorithm = {
    .promise = PROMISE_NO_DEADLOCK,
    .fixed_size = sizeof(struct flaky),
    .lock = flaky_lock,
    .unlock = flaky_unlock,
    .withdraw = flaky_withdraw,
};
