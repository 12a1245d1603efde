#include "preload/profiled_mutex.h"

#include "mutex/pool.h"
#include "profiler/profiler.h"

#include <errno.h>

uint16_t profiled_tag(struct mutex *keeper, const struct subject *subject, const void *site)
{
    uint16_t tag = tag_of(keeper);
    if (tag)
        return tag;
    tag = profile_new_tag(subject, site);
    if (tag_once(keeper, tag))
        profile_tagged(tag);
    return tag_of(keeper);
}

static bool lets_anyone_unlock(pthread_mutex_t *host)
{
    unsigned type = type_of(mutex_in(host));
    return type != PTHREAD_MUTEX_RECURSIVE && type != PTHREAD_MUTEX_ERRORCHECK;
}

static int acquire_after_wait(pthread_mutex_t *host, const struct lock *lock,
                              const struct request *request, const struct attempt *attempt)
{
    profile_wait(attempt);
    int error = host_acquire(host, lock, request);
    profile_wait_ends(attempt, true);
    return error;
}

// A trylock would lose the call its place in a plain lock's queue. So only the outcome shows
// whether it waited: it did if the mutex was held, or if another had its turn first.
static int acquire_in_queue(pthread_mutex_t *host, const struct lock *lock,
                            const struct request *request, const struct attempt *attempt)
{
    struct mutex *mutex = mutex_in(host);
    uint32_t turn = load_acquire(&mutex->turn);
    bool was_held = load_relaxed(&mutex->held);
    profile_wait(attempt);
    int error = host_acquire(host, lock, request);
    profile_wait_ends(attempt, was_held || error || load_relaxed(&mutex->turn) != turn + 1);
    return error;
}

static int acquire_watched(pthread_mutex_t *host, const struct lock *lock,
                           const struct request *request, const struct attempt *attempt)
{
    if (request->mode == TRYING || (!lets_anyone_unlock(host) && host_is_relocking(host)))
        return host_acquire(host, lock, request);
    if (!lock->algorithm) {
        int error = host_acquire(host, lock, &(struct request){.mode = TRYING});
        return error == EBUSY ? acquire_after_wait(host, lock, request, attempt) : error;
    }
    if (!lock->fast)
        return acquire_in_queue(host, lock, request, attempt);
    return host_acquire_at_once(host) ? 0 : acquire_after_wait(host, lock, request, attempt);
}

int profiled_acquire(pthread_mutex_t *host, const struct lock *lock, const struct request *request)
{
    if (must_stay_with_glibc(host)) {
        profile_unranked();
        return host_acquire(host, lock, request);
    }
    uint16_t tag =
        profiled_tag(mutex_in(host), &(struct subject){host, lock, false}, request->site);
    struct attempt attempt = {host, tag, .timed = request->mode == TIMED && request->time};
    profile_attempt(&attempt, request->site);
    int error = acquire_watched(host, lock, request, &attempt);
    profile_outcome(&attempt, error,
                    error == 0 && !lets_anyone_unlock(host) && host_is_nested(host));
    return error;
}

int profiled_release(pthread_mutex_t *host, const struct lock *lock)
{
    if (must_stay_with_glibc(host) || (!lets_anyone_unlock(host) && host_is_nested(host)))
        return host_release(host, lock);
    struct ended_hold hold;
    profile_release(&hold, host, lets_anyone_unlock(host));
    int error = host_release(host, lock);
    profile_released(&hold);
    return error;
}

void profile_hidden_release(pthread_mutex_t *host)
{
    struct ended_hold hold;
    profile_release(&hold, host, false);
    profile_released(&hold);
}
