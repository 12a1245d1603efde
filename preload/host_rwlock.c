#include "preload/host_rwlock.h"

#include "preload/loader/glibc.h"
#include "preload/options.h"
#include "preload/start.h"
#include "routes/routes.h"

#include <errno.h>

_Static_assert(sizeof(struct rwlock) <= sizeof(pthread_rwlock_t), "it must fit");
_Static_assert(offsetof(struct rwlock, kind) == offsetof(pthread_rwlock_t, __data.__flags) &&
                   (int)WRITERS_NEXT == (int)PTHREAD_RWLOCK_PREFER_WRITER_NP &&
                   (int)WRITERS_FIRST == (int)PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP,
               "static initialisers set the kind");
_Static_assert(offsetof(struct rwlock, passable) < offsetof(struct rwlock, kind) + sizeof(int),
               "static initialisers need not clear the padding");
_Static_assert(offsetof(struct rwlock, writers.route) >= offsetof(pthread_rwlock_t, __data.__pad1),
               "glibc must ignore the route");
_Static_assert(offsetof(struct rwlock, writers.held) == offsetof(pthread_rwlock_t, __data.__pad3),
               "glibc's locks must show no writer of ours");

const struct lock *lock_for_rwlock(pthread_rwlock_t *host, const void *site)
{
    ensure_started();
    if (!options.rwlocks || is_process_shared(host))
        return &lock_table[lock_count - 1];
    return options.routes.count > 0 ? routed_lock(&rwlock_in(host)->writers, site) : options.lock;
}

static int acquire_glibcs(pthread_rwlock_t *host, bool writing, const struct request *request)
{
    const struct glibc *its = glibc();
    if (request->mode == BLOCKING || (request->mode == TIMED && !request->time))
        return (writing ? its->rwlock_wrlock : its->rwlock_rdlock)(host);
    if (request->mode == TRYING)
        return (writing ? its->rwlock_trywrlock : its->rwlock_tryrdlock)(host);
    return (writing ? its->rwlock_clockwrlock : its->rwlock_clockrdlock)(host, request->clock,
                                                                         request->time);
}

static int acquire_ours(struct rwlock *rwlock, const struct lock *lock, bool writing,
                        const struct request *request)
{
    struct deadline deadline;
    const struct deadline *until = NULL;
    if (request->mode == TIMED && request->time) {
        if (!is_valid_clock(request->clock) || !has_valid_nanoseconds(request->time))
            return EINVAL;
        deadline = (struct deadline){request->clock, *request->time};
        until = &deadline;
    }
    struct thread *self = this_thread();
    if (writing)
        return request->mode == TRYING ? rwlock_trywrite(rwlock, lock, self)
                                       : rwlock_write(rwlock, lock, self, until);
    return request->mode == TRYING ? rwlock_tryread(rwlock, self)
                                   : rwlock_read(rwlock, self, until);
}

int host_rwlock_acquire(pthread_rwlock_t *host, bool writing, const struct request *request)
{
    const struct lock *lock = lock_for_rwlock(host, request->site);
    return lock->algorithm ? acquire_ours(rwlock_in(host), lock, writing, request)
                           : acquire_glibcs(host, writing, request);
}

int host_rwlock_release(pthread_rwlock_t *host)
{
    if (!lock_for_rwlock(host, NULL)->algorithm)
        return glibc()->rwlock_unlock(host);
    return rwlock_unlock(rwlock_in(host), this_thread());
}

// glibc zeroes the lock and sets its kind, which is all that ours need.
int host_rwlock_init(pthread_rwlock_t *host, const pthread_rwlockattr_t *attribute)
{
    if (attribute)
        return glibc()->rwlock_init(host, attribute);
    *host = (pthread_rwlock_t)PTHREAD_RWLOCK_INITIALIZER;
    return 0;
}
