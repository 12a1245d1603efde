#include "api/doorway.h"

#include "base/timeout.h"
#include "mutex/mutex.h"
#include "mutex/yielding.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct doorway_mutex {
    _Alignas(CACHE_LINE) struct mutex core;
    const struct lock *lock;
};

// The last row is glibc, which a program has without us.
const char *doorway_lock_name(unsigned position)
{
    return position < lock_count - 1 ? lock_table[position].name : NULL;
}

int doorway_mutex_create(doorway_mutex **mutex, const char *lock_name)
{
    const struct lock *lock = lock_name ? find_lock(lock_name, strlen(lock_name)) : NULL;
    if (!mutex || !lock || !lock->algorithm)
        return EINVAL;
    doorway_mutex *made = aligned_alloc(_Alignof(doorway_mutex), sizeof *made);
    if (!made)
        return ENOMEM;
    *made = (doorway_mutex){.lock = lock};
    *mutex = made;
    return 0;
}

int doorway_mutex_destroy(doorway_mutex *mutex)
{
    if (mutex && load_acquire(&mutex->core.held))
        return EBUSY;
    free(mutex);
    return 0;
}

int doorway_mutex_lock(doorway_mutex *mutex)
{
    if (!mutex)
        return EINVAL;
    return mutex_lock(&mutex->core, mutex->lock, this_thread(), NULL) ? 0 : EDEADLK;
}

int doorway_mutex_trylock(doorway_mutex *mutex)
{
    if (!mutex)
        return EINVAL;
    return mutex_trylock(&mutex->core, mutex->lock, this_thread()) ? 0 : EBUSY;
}

int doorway_mutex_timedlock(doorway_mutex *mutex, uint64_t timeout_ns)
{
    if (!mutex)
        return EINVAL;
    struct deadline deadline = deadline_after(timeout_ns);
    return mutex_lock(&mutex->core, mutex->lock, this_thread(), &deadline) ? 0 : ETIMEDOUT;
}

int doorway_mutex_unlock(doorway_mutex *mutex)
{
    if (!mutex)
        return EINVAL;
    if (!load_relaxed(&mutex->core.held))
        return EPERM;
    mutex_unlock(&mutex->core);
    struct thread *self = enrolled_thread();
    if (self && steps_aside_after(&mutex->core, self))
        step_aside(&mutex->core, self);
    return 0;
}
