#include "bench/simulation/threads.h"

#include "mutex/yielding.h"

#include <stdlib.h>

struct thread *threads[CORE_LIMIT];

void threads_create(unsigned count, enum wait_policy policy, bool slices, void (*body)(void))
{
    mutex_start(policy, true);
    if (slices)
        yielding_start();
    for (current_core = 0; current_core < count; current_core++) {
        threads[current_core] = thread_enrol();
        store_relaxed(&threads[current_core]->identity, NULL); // so that we can enrol again
    }
    current_core = 0;
    for (unsigned core = 0; core < count; core++)
        store_relaxed(&threads[core]->identity, __builtin_thread_pointer());
    cores_start(count, body);
}

void acquire(struct mutex *mutex, const struct lock *lock)
{
    mutex_lock(mutex, lock, threads[current_core], NULL);
}

void release(struct mutex *mutex)
{
    mutex_unlock(mutex);
    if (steps_aside_after(mutex, threads[current_core]))
        step_aside(mutex, threads[current_core]);
}

void work_for_about(uint64_t ns)
{
    core_spend(ns / 2 + (uint64_t)lrand48() % (ns + 1));
    core_take_turn();
}
