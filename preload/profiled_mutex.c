#include "preload/profiled_mutex.h"

#include "preload/glibc.h"
#include "profiler/profiler.h"

#include <errno.h>

// Tells the profiler whether the call waits, and leaves the lock's order as it is. A trylock would
// not: ours join the queue, and lose their place in it when they give up.
static int acquire_watched(pthread_mutex_t *host, const struct lock *lock,
                           const struct request *request, struct attempt *attempt)
{
    if (!lock->algorithm) {
        int error = glibc()->mutex_trylock(host);
        if (error != EBUSY)
            return error;
        profile_wait(attempt);
    } else if (host_is_relocking(host, lock)) {
        return host_acquire(host, lock, request);
    } else if (lock->fast) {
        if (host_acquire_at_once(host))
            return 0;
        profile_wait(attempt);
    } else {
        profile_queue(attempt);
    }
    return host_acquire(host, lock, request);
}

int profiled_acquire(pthread_mutex_t *host, const struct lock *lock, const struct request *request)
{
    if (must_stay_with_glibc(host)) {
        profile_unranked();
        return host_acquire(host, lock, request);
    }
    struct attempt attempt;
    profile_attempt(&attempt, mutex_in(host), lock, request->site);
    int error = request->mode == TRYING ? host_acquire(host, lock, request)
                                        : acquire_watched(host, lock, request, &attempt);
    profile_outcome(&attempt, error, error == 0 && host_is_nested(host, lock));
    return error;
}

int profiled_release(pthread_mutex_t *host, const struct lock *lock)
{
    if (!host_is_nested(host, lock))
        profile_release(mutex_in(host));
    return host_release(host, lock);
}

void profile_hidden_release(pthread_mutex_t *host)
{
    profile_release(mutex_in(host));
}
