#include "mutex/mutex.h"

#include "mutex/ways_in.h"

void mutex_start(enum wait_policy policy, bool use_membarrier)
{
    wait_settings.policy = policy;
    wait_settings.membarrier = use_membarrier && membarrier_register();
    pool_start();
    threads_start();
}

// If a signal handler forked, the one thread may be asleep behind others that are gone.
void mutex_after_fork(void)
{
    wipe_after_fork();
    sleepers_wake_all();
}

// A call that spans a fork has lost its record and its place, and starts again.
static inline enum outcome enter(struct mutex *mutex, const struct lock *lock, struct thread *self,
                                 struct terms terms)
{
    for (;; self = this_thread()) {
        uint32_t thread_id = self->thread_id;
        enum outcome outcome =
            (lock->fast ? enter_fast : enter_plainly)(mutex, lock->algorithm, self, terms);
        if (likely(outcome == TAKEN) || (thread_id && self->thread_id == thread_id))
            return outcome;
    }
}

static bool is_in_reach(const struct mutex *mutex, const struct thread *self)
{
    return !load_relaxed(&mutex->held) && !interrupts_a_take(mutex, self);
}

bool mutex_trylock(struct mutex *mutex, const struct lock *lock, struct thread *self)
{
    if (!likely(!load_relaxed(&mutex->starving)) && !pool_may_serve(mutex))
        store_relaxed(&mutex->starving, false); // that waiter was left behind by a fork
    return is_in_reach(mutex, self) &&
           enter(mutex, lock, self, (struct terms){.waits = FOR_AN_ENTRY}) == TAKEN;
}

bool mutex_take_at_once(struct mutex *mutex, const struct lock *lock, struct thread *self)
{
    return !load_relaxed(&mutex->held) &&
           enter(mutex, lock, self, (struct terms){.waits = FOR_NOBODY}) == TAKEN;
}

bool mutex_lock(struct mutex *mutex, const struct lock *lock, struct thread *self,
                const struct deadline *deadline)
{
    enum outcome outcome = enter(mutex, lock, self, (struct terms){deadline, FOR_A_HOLDER});
    return outcome == GAVE_UP ? mutex_trylock(mutex, lock, self) : outcome == TAKEN;
}
