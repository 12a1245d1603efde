// A victim alone: whoever came last lets the other go first.
#include "locks/algorithm.h"

struct lock_two {
    reg8 victim;
};

static bool lock_two_lock(void *state, const struct caller *caller)
{
    struct lock_two *lock = state;
    store_release(&lock->victim, caller->index);
    fence(); // the victim before the look for sleepers
    wake(lock);
    while (load_acquire(&lock->victim) == caller->index)
        if (!wait_on(caller->waiter, lock))
            return false;
    return true;
}

static void lock_two_unlock(void *state, const struct caller *caller)
{
    (void)state, (void)caller;
}

const struct algorithm lock_two_algorithm = {
    .promise = PROMISE_NO_DEADLOCK,
    .fixed_size = sizeof(struct lock_two),
    .max_threads = 2,
    .lock = lock_two_lock,
    .unlock = lock_two_unlock,
    .withdraw = lock_two_unlock,
};
