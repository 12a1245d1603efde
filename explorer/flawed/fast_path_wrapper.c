// A fast path: the thread that a Bouncer stops goes in, and the rest take Peterson's lock.
#include "idmap/bouncer.h"
#include "locks/algorithm.h"
#include "locks/peterson.h"

struct wrapper {
    struct bouncer bouncer;
    struct peterson slow_path;
    reg8 stopped[2];
};

static bool fast_path_wrapper_lock(void *state, const struct caller *caller)
{
    struct wrapper *lock = state;
    bool stopped = bouncer_visit(&lock->bouncer, caller->index + 1) == STOP;
    store_relaxed(&lock->stopped[caller->index], stopped);
    return stopped || peterson_lock(&lock->slow_path, caller->index, caller->waiter);
}

static void fast_path_wrapper_unlock(void *state, const struct caller *caller)
{
    struct wrapper *lock = state;
    if (load_relaxed(&lock->stopped[caller->index]))
        bouncer_reopen(&lock->bouncer);
    else
        peterson_unlock(&lock->slow_path, caller->index);
}

const struct algorithm fast_path_wrapper_algorithm = {
    .promise = PROMISE_NO_DEADLOCK,
    .fixed_size = sizeof(struct wrapper),
    .max_threads = 2,
    .lock = fast_path_wrapper_lock,
    .unlock = fast_path_wrapper_unlock,
    .withdraw = fast_path_wrapper_unlock,
};
