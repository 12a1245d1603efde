#include "preload/profiled_rwlock.h"

#include "preload/options.h"
#include "preload/profiled_mutex.h"
#include "preload/short_ways.h"
#include "profiler/holds.h"
#include "profiler/nestings.h"
#include "profiler/skipping.h"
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
    struct attempt attempt = {host, kind, .timed = request->mode == TIMED && request->time};
    profile_attempt(&attempt);
    if (request->mode != TRYING && !attempt.timed)
        note_nesting(attempt.thread, host, attempt.claim.site);
    int error = acquire_watched(host, lock, request, &attempt);
    profile_outcome(&attempt, error);
    return error;
}

static bool has_waiters(pthread_rwlock_t *host)
{
    return waiters_in(load_relaxed(&meeting_at(host)->word)) > 0;
}

int profiled_rwlock_release(pthread_rwlock_t *host)
{
    const struct lock *lock = load_relaxed(&skipping_lock);
    if (lock && (!has_waiters(host) || has_skipped_past_waiters(host)) && skip_release(host))
        return lock->algorithm && options.rwlocks ? rwlock_unlock(rwlock_in(host), this_thread())
                                                  : glibc()->rwlock_unlock(host);
    if (!is_process_shared(host))
        profile_release(host, true);
    return host_rwlock_release(host);
}

// Fails if it would have to wait.
static inline bool take_at_once(pthread_rwlock_t *host, const struct lock *lock, bool writing)
{
    static const struct deadline at_once = {.clock = CLOCK_MONOTONIC};
    struct rwlock *rwlock = rwlock_in(host);
    if (!lock->algorithm || !options.rwlocks)
        return (writing ? glibc()->rwlock_trywrlock : glibc()->rwlock_tryrdlock)(host) == 0;
    struct thread *self = this_thread();
    if (!writing)
        return rwlock_read_at_once(rwlock, self);
    return take_by_bias(&rwlock->writers, self) ? begin_writing(rwlock, self, &at_once) == 0
                                                : rwlock_trywrite(rwlock, lock, self) == 0;
}

// A reader that joins others past a waiter is charged only through those that are timed.
bool skip_rwlock_call(pthread_rwlock_t *host, bool writing, const void *site)
{
    uint16_t tag = tag_of(&rwlock_in(host)->writers);
    struct pace *pace = pace_to_skip(tag);
    struct skipped_hold *hold = pace ? room_to_skip(host) : NULL;
    if (!hold || is_process_shared(host) || !is_known_locker() || (writing && has_waiters(host)) ||
        !take_at_once(host, load_relaxed(&skipping_lock), writing))
        return false;
    skip_hold(pace, hold, host, (struct host_call){site, NULL},
              tag + (writing ? 0 : READING_TAG) +
                  (!writing && has_waiters(host) ? JOINING_TAG : 0));
    return true;
}
