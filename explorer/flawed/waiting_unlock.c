// Peterson's lock, with an unlock that waits until the other's flag is down.
#include "locks/algorithm.h"
#include "locks/peterson.h"

static bool waiting_unlock_lock(void *state, const struct caller *caller)
{
    return peterson_lock(state, caller->index, caller->waiter);
}

static void waiting_unlock_unlock(void *state, const struct caller *caller)
{
    struct peterson *lock = state;
    peterson_unlock(lock, caller->index);
    while (load_acquire(&lock->flag[1 - caller->index]))
        wait_on(caller->waiter, lock);
}

static void waiting_unlock_withdraw(void *state, const struct caller *caller)
{
    peterson_unlock(state, caller->index);
}

const struct algorithm waiting_unlock_algorithm = {
    .promise = PROMISE_NO_STARVATION,
    .fixed_size = sizeof(struct peterson),
    .max_threads = 2,
    .lock = waiting_unlock_lock,
    .unlock = waiting_unlock_unlock,
    .withdraw = waiting_unlock_withdraw,
};
