// Flags that give way: lower yours while the other is up, then try again.
#include "locks/algorithm.h"

struct polite {
    reg8 flag[2];
};

static void show(struct polite *lock, unsigned me, bool up)
{
    store_release(&lock->flag[me], up);
    fence(); // our flag before theirs, and before the look for sleepers
    wake(lock);
}

static bool polite_lock(void *state, const struct caller *caller)
{
    struct polite *lock = state;
    unsigned me = caller->index, other = 1 - me;
    show(lock, me, true);
    while (load_acquire(&lock->flag[other])) {
        show(lock, me, false);
        while (load_acquire(&lock->flag[other]))
            if (!wait_on(caller->waiter, lock))
                return false;
        show(lock, me, true);
    }
    return true;
}

static void polite_unlock(void *state, const struct caller *caller)
{
    show(state, caller->index, false);
}

const struct algorithm polite_algorithm = {
    .promise = PROMISE_NO_DEADLOCK,
    .fixed_size = sizeof(struct polite),
    .max_threads = 2,
    .lock = polite_lock,
    .unlock = polite_unlock,
    .withdraw = polite_unlock,
};
