// Flags alone: raise yours, and wait until the other is down.
#include "locks/algorithm.h"

struct lock_one {
    reg8 flag[2];
};

static void show(struct lock_one *lock, unsigned me, bool up)
{
    store_release(&lock->flag[me], up);
    fence(); // our flag before theirs, and before the look for sleepers
    wake(lock);
}

static bool lock_one_lock(void *state, const struct caller *caller)
{
    struct lock_one *lock = state;
    unsigned me = caller->index, other = 1 - me;
    show(lock, me, true);
    while (load_acquire(&lock->flag[other]))
        if (!wait_on(caller->waiter, lock))
            return false;
    return true;
}

static void lock_one_unlock(void *state, const struct caller *caller)
{
    show(state, caller->index, false);
}

const struct algorithm lock_one_algorithm = {
    .promise = PROMISE_NO_DEADLOCK,
    .fixed_size = sizeof(struct lock_one),
    .max_threads = 2,
    .lock = lock_one_lock,
    .unlock = lock_one_unlock,
    .withdraw = lock_one_unlock,
};
