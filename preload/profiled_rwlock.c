#include "preload/profiled_rwlock.h"

#include "preload/profiled_mutex.h"
#include "profiler/profiler.h"

#include <errno.h>

// glibc's sleeps give no pulse, so a wait is cut into lengths. But not that of a writer which keeps
// readers out: they would get in at each cut.
static int wait_on_glibc(pthread_rwlock_t *host, bool writing, const struct request *request,
                         reg64 *pulse)
{
    if (writing && host->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP)
        return host_rwlock_acquire(host, writing, request);
    for (;; store_relaxed(pulse, now_ns(CLOCK_MONOTONIC))) {
        struct deadline until = next_pulse();
        int error = host_rwlock_acquire(
            host, writing, &(struct request){TIMED, request->site, until.clock, &until.time});
        if (error != ETIMEDOUT)
            return error;
    }
}

// An rwlock refuses a bad deadline even when it is free.
static bool is_refused(const struct request *request)
{
    return request->mode == TIMED && request->time &&
           !(is_valid_clock(request->clock) && has_valid_nanoseconds(request->time));
}

static int acquire_watched(pthread_rwlock_t *host, const struct lock *lock,
                           const struct request *request, const struct attempt *attempt)
{
    bool writing = !attempt->reading;
    if (request->mode == TRYING || is_refused(request))
        return host_rwlock_acquire(host, writing, request);
    int error =
        host_rwlock_acquire(host, writing, &(struct request){TRYING, .site = request->site});
    if (error != EBUSY)
        return error;
    profile_wait(attempt);
    error = lock->algorithm || attempt->timed
                ? host_rwlock_acquire(host, writing, request)
                : wait_on_glibc(host, writing, request, &attempt->thread->pulse_ns);
    profile_wait_ends(attempt, error != EDEADLK);
    return error;
}

int profiled_rwlock_acquire(pthread_rwlock_t *host, bool writing, const struct request *request)
{
    if (is_process_shared(host)) {
        profile_unranked();
        return host_rwlock_acquire(host, writing, request);
    }
    const struct lock *lock = lock_for_rwlock(host, request->site);
    uint16_t tag =
        profiled_tag(&rwlock_in(host)->writers, &(struct subject){host, lock, true}, request->site);
    struct attempt attempt = {host, tag, !writing,
                              .timed = request->mode == TIMED && request->time};
    profile_attempt(&attempt, request->site);
    int error = acquire_watched(host, lock, request, &attempt);
    profile_outcome(&attempt, error, false);
    return error;
}

int profiled_rwlock_release(pthread_rwlock_t *host)
{
    if (is_process_shared(host))
        return host_rwlock_release(host);
    struct ended_hold hold;
    profile_release(&hold, host, true);
    int error = host_rwlock_release(host);
    profile_released(&hold);
    return error;
}
