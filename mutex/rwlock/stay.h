// One call's stay at a lock for which it has to wait.
//
// A program may leave a thread blocked, and make a new lock in the same bytes. Channels go by
// address, so the new lock wakes that thread. It knows its own by the salt, and touches no other.
#pragma once

#include "mutex/rwlock/counts.h"

struct stay {
    struct rwlock *rwlock;
    uint64_t salt;
    const struct deadline *deadline;
};

static inline struct stay begin_stay(struct rwlock *rwlock, const struct thread *self,
                                     const struct deadline *deadline)
{
    forget_lost_waiters(rwlock, self);
    return (struct stay){rwlock, give_salt(rwlock, self), deadline};
}

static inline bool is_abandoned(const struct stay *stay)
{
    return load_relaxed(&stay->rwlock->salt) != stay->salt;
}

// For after each step of a wait. If the lock is gone, it sleeps until the deadline and says false.
static inline bool may_go_on(const struct stay *stay)
{
    if (!is_abandoned(stay))
        return true;
    struct waiter waiter = {.deadline = stay->deadline};
    while (wait_on(&waiter, &waiter))
        continue;
    return false;
}
