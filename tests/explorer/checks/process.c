#include "tests/explorer/checks/process.h"

#include "idmap/roster.h"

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
        struct borrower *borrower = &records[thread]->borrower;
        pool_return(pool_borrow(mutexes, lock->algorithm, borrower, thread), borrower, !lock->fast);
        join_roster(thread);
    }
    if (check.options & (QUICK_BIAS | BIASED | WAS_BIASED))
        tuning.bias_streak = 1;
    while (check.options & (BIASED | WAS_BIASED) && !load_relaxed(&mutexes->bias))
        lock_and_unlock(0, lock);
    if (check.options & WAS_BIASED) {
        lock_and_unlock(1, lock);
        require(load_relaxed(&mutexes->revoking) && !load_relaxed(&mutexes->bias), "no revocation");
    }
    if (check.options & WATCHFUL)
        tuning.stall = 0;
    if (check.options & HASTY)
        tuning.grace = 1;
    if (check.options & COPIED)
        mutexes[1] = mutexes[0];
    if (check.options & RENEWED)
        mutexes[0] = (struct mutex){0};
    if (check.options & TIED)
        store_relaxed(&mutexes->shut, records[0]->badge);
    if (check.options & STARVING)
        store_relaxed(&mutexes->starving, true);
}
