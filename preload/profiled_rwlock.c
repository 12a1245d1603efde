#include "preload/profiled_rwlock.h"

#include "preload/profiled_mutex.h"
#include "profiler/holds.h"
#include "profiler/nestings.h"
#include "profiler/waits.h"

#include <errno.h>

// An rwlock refuses a bad deadline even when it is free.
static bool is_refused(const struct request *request)
{
    return request->mode == TIMED && request->time &&
           !(is_valid_clock(request->clock) && has_valid_nanoseconds(request->time));
}

// EBUSY if the call has to wait.
static int probe(pthread_rwlock_t *host, const struct lock *lock, bool writing, const void *site)
{
    if (lock->algorithm && !writing)
        return rwlock_read_at_once(rwlock_in(host), this_thread()) ? 0 : EBUSY;
    return host_rwlock_acquire(host, writing, &(struct request){TRYING, .site = site});
}

static int acquire_watched(pthread_rwlock_t *host, const struct lock *lock,
                           const struct request *request, struct attempt *attempt)
{
    bool writing = attempt->kind.type == SITE;
    if (request->mode == TRYING || is_refused(request))
        return host_rwlock_acquire(host, writing, request);
    int error = probe(host, lock, writing, request->site);
    if (error != EBUSY)
        return error;
    profile_wait(attempt);
    error = host_rwlock_acquire(host, writing, request);
    profile_wait_ends(attempt, !error ? WAS_LET_GO : error == EDEADLK ? DID_NOT_WAIT : GAVE_UP);
    return error;
}

int profiled_rwlock_acquire(pthread_rwlock_t *host, bool writing, const struct request *request)
{
    if (is_process_shared(host)) {
        profile_count(0, 0);
        return host_rwlock_acquire(host, writing, request);
    }
    const struct lock *lock = lock_for_rwlock(host, request->site);
    uint16_t tag =
        profiled_tag(&rwlock_in(host)->writers, &(struct subject){host, lock, true}, request->site);
    struct call_kind kind = {request->site, tag, writing ? SITE : READERS_SITE};
    struct habit *habit = request->mode == BLOCKING ? habit_to_skip(kind) : NULL;
    if (habit && probe(host, lock, writing, request->site) == 0) {
        skip_hold(habit, host, (struct host_call){request->site, NULL});
        return 0;
    }
    struct attempt attempt = {host, kind, .timed = request->mode == TIMED && request->time};
    profile_attempt(&attempt);
    if (request->mode != TRYING && !attempt.timed)
        note_nesting(attempt.thread, host, attempt.claim.site);
    int error = acquire_watched(host, lock, request, &attempt);
    profile_outcome(&attempt, error);
    return error;
}

int profiled_rwlock_release(pthread_rwlock_t *host)
{
    if (!is_process_shared(host) && !skip_release(host, true))
        profile_release(host, true);
    return host_rwlock_release(host);
}
