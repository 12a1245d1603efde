#include "mutex/mutex.h"

#include "mutex/queue.h"
#include "mutex/retries.h"

void mutex_start(enum wait_policy policy, bool use_membarrier)
{
    wait_settings.policy = policy;
    wait_settings.membarrier = use_membarrier && membarrier_register();
    pool_start();
    threads_start();
}

static bool take_without_queueing(struct mutex *mutex, struct thread *self, struct terms *terms)
{
    if (is_due_to_look_back(mutex))
        look_back(mutex, self);
    if (take_fast(mutex, self))
        return true;
    terms->has_spun = true;
    return take_fast_soon(mutex, self);
}

bool mutex_lock(struct mutex *mutex, const struct lock *lock, struct thread *self,
                const struct deadline *deadline)
{
    if (!lock->fast && !deadline)
        return queue_plainly(mutex, lock, self);
    struct terms terms = {deadline, FOR_A_HOLDER, false};
    return (lock->fast && take_without_queueing(mutex, self, &terms)) ||
           queue_for(mutex, lock, self, &terms) || mutex_trylock(mutex, lock, self);
}

static bool try_to_take(struct mutex *mutex, const struct lock *lock, struct thread *self,
                        const struct terms *terms)
{
    return (lock->fast && take_fast(mutex, self)) ||
           (!load_relaxed(&mutex->held) && queue_for(mutex, lock, self, terms));
}

bool mutex_trylock(struct mutex *mutex, const struct lock *lock, struct thread *self)
{
    return try_to_take(mutex, lock, self, &(struct terms){.waits = FOR_AN_ENTRY});
}

bool mutex_take_at_once(struct mutex *mutex, const struct lock *lock, struct thread *self)
{
    return try_to_take(mutex, lock, self, &(struct terms){.waits = FOR_NOBODY});
}
