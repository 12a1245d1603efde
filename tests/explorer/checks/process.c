#include "tests/explorer/checks/process.h"

#include "mutex/queue.h"

struct mutex *mutexes;
struct thread *records[MAX_THREADS];

static void lock_and_unlock(unsigned thread, const struct lock *lock)
{
    mutex_lock(mutexes, lock, records[thread], NULL);
    mutex_unlock(mutexes);
}

void set_up_process(void)
{
    static struct thread nobody;
    const struct lock *lock = check.subject;
    mutex_start(check.options & SLEEPING ? WAIT_PARK : WAIT_YIELD,
                !(check.options & NO_MEMBARRIER));
    mutexes = map_memory(2 * sizeof *mutexes);
    for (unsigned thread = 0; thread < check.threads; thread++) {
        act_as(thread);
        records[thread] = thread_enrol();
        cached_thread = &nobody;
    }

    tuning.memory_is_full = check.options & NO_MEMORY;
    for (unsigned thread = 0; check.options & USED && thread < check.threads; thread++) {
        queue_for(mutexes, lock, records[thread], &(struct terms){0});
        mutex_unlock(mutexes);
    }
    if (check.options & (QUICK_BIAS | BIASED | REVOKED))
        tuning.bias_streak = 1;
    while (check.options & (BIASED | REVOKED) && !load_relaxed(&mutexes->bias))
        lock_and_unlock(0, lock);
    if (check.options & REVOKED) {
        lock_and_unlock(1, lock);
        require(load_relaxed(&mutexes->ending) && !load_relaxed(&mutexes->bias), "no revocation");
    }
    if (check.options & WATCHFUL)
        tuning.lookout = 0;
    if (check.options & HASTY)
        tuning.grace = 1;
    if (check.options & COPIED)
        mutexes[1] = mutexes[0];
    if (check.options & RENEWED)
        mutexes[0] = (struct mutex){0};
    if (check.options & TIED)
        store_relaxed(&mutexes->shut, records[0]->badge);
    if (check.options & BARRED)
        store_relaxed(&mutexes->barred, true);
}
