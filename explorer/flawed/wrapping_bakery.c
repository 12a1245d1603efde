// The Bakery, with labels that wrap round to zero after 3.
#include "locks/algorithm.h"
#include "locks/line.h"

struct bakery {
    reg8 flag[2];
    reg8 label[2];
};

static void show(struct bakery *lock, unsigned me, bool up)
{
    store_release(&lock->flag[me], up);
    fence(); // our flag before theirs, and before the look for sleepers
    wake(lock);
}

static bool wrapping_bakery_lock(void *state, const struct caller *caller)
{
    struct bakery *lock = state;
    unsigned me = caller->index, other = 1 - me;
    show(lock, me, true);
    unsigned ours = load_acquire(&lock->label[me]), theirs = load_acquire(&lock->label[other]);
    struct place mine = {((ours > theirs ? ours : theirs) + 1) % 4, me};
    store_release(&lock->label[me], mine.number);
    fence(); // our label before their flag, and before the look for sleepers
    wake(lock);
    while (load_acquire(&lock->flag[other]) &&
           before((struct place){load_acquire(&lock->label[other]), other}, mine))
        if (!wait_on(caller->waiter, lock))
            return false;
    return true;
}

static void wrapping_bakery_unlock(void *state, const struct caller *caller)
{
    show(state, caller->index, false);
}

const struct algorithm wrapping_bakery_algorithm = {
    .promise = PROMISE_FIRST_COME_FIRST_SERVED,
    .fixed_size = sizeof(struct bakery),
    .max_threads = 2,
    .lock = wrapping_bakery_lock,
    .unlock = wrapping_bakery_unlock,
    .withdraw = wrapping_bakery_unlock,
};
