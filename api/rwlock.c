#include "api/doorway.h"

#include "base/timeout.h"
#include "mutex/rwlock/rwlock.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct doorway_rwlock {
    _Alignas(CACHE_LINE) struct rwlock core;
    const struct lock *lock;
};

int doorway_rwlock_create(doorway_rwlock **rwlock, const char *lock_name)
{
    const struct lock *lock = lock_name ? find_lock(lock_name, strlen(lock_name)) : NULL;
    if (!rwlock || !lock || !lock->algorithm)
        return EINVAL;
    doorway_rwlock *made = aligned_alloc(_Alignof(doorway_rwlock), sizeof *made);
    if (!made)
        return ENOMEM;
    *made = (doorway_rwlock){.lock = lock};
    *rwlock = made;
    return 0;
}

int doorway_rwlock_destroy(doorway_rwlock *rwlock)
{
    if (rwlock && rwlock_is_held(&rwlock->core))
        return EBUSY;
    free(rwlock);
    return 0;
}

int doorway_rwlock_read(doorway_rwlock *rwlock)
{
    return rwlock ? rwlock_read(&rwlock->core, this_thread(), NULL) : EINVAL;
}

int doorway_rwlock_write(doorway_rwlock *rwlock)
{
    return rwlock ? rwlock_write(&rwlock->core, rwlock->lock, this_thread(), NULL) : EINVAL;
}

int doorway_rwlock_tryread(doorway_rwlock *rwlock)
{
    return rwlock ? rwlock_tryread(&rwlock->core, this_thread()) : EINVAL;
}

int doorway_rwlock_trywrite(doorway_rwlock *rwlock)
{
    return rwlock ? rwlock_trywrite(&rwlock->core, rwlock->lock, this_thread()) : EINVAL;
}

int doorway_rwlock_timedread(doorway_rwlock *rwlock, uint64_t timeout_ns)
{
    struct deadline deadline = deadline_after(timeout_ns);
    return rwlock ? rwlock_read(&rwlock->core, this_thread(), &deadline) : EINVAL;
}

int doorway_rwlock_timedwrite(doorway_rwlock *rwlock, uint64_t timeout_ns)
{
    struct deadline deadline = deadline_after(timeout_ns);
    return rwlock ? rwlock_write(&rwlock->core, rwlock->lock, this_thread(), &deadline) : EINVAL;
}

int doorway_rwlock_unlock(doorway_rwlock *rwlock)
{
    return rwlock ? rwlock_unlock(&rwlock->core, this_thread()) : EINVAL;
}
