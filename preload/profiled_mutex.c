#include "preload/profiled_mutex.h"

#include "mutex/pool.h"
#include "preload/loader/glibc.h"
#include "profiler/holds.h"
#include "profiler/nestings.h"
#include "profiler/waits.h"

uint16_t profiled_tag(struct mutex *keeper, const struct subject *subject, const void *site)
{
    uint16_t tag = tag_of(keeper);
    if (tag)
        return tag;
    tag = profile_new_tag(subject, site);
    if (tag_once(keeper, tag)) {
        profile_tagged(tag);
        note_new_lock(subject->address);
    }
    return tag_of(keeper);
}

static bool lets_anyone_unlock(pthread_mutex_t *host)
{
    unsigned type = type_of(mutex_in(host));
    return type != PTHREAD_MUTEX_RECURSIVE && type != PTHREAD_MUTEX_ERRORCHECK;
}

static enum wait_ending ending_for(int error)
{
    return error ? GAVE_UP : WAS_LET_GO;
}

// One attempt that never waits, on glibc's lock or a fast- one. Failure says nothing.
static inline bool take_at_once(pthread_mutex_t *host, const struct lock *lock)
{
    return lock->algorithm ? host_acquire_at_once(host) : glibc()->mutex_trylock(host) == 0;
}

// The rest of what a fast- lock does before it waits. One that is losing its bias may choose to.
static bool take_uncontested(struct mutex *mutex, const struct lock *lock)
{
    if (load_relaxed(&mutex->revoking) || !mutex_take_at_once(mutex, lock, this_thread()))
        return false;
    begin_depth(mutex);
    return true;
}

// A trylock would lose the call its place in a plain lock's queue. So only the outcome shows
// whether it waited: it did if the mutex was held, or if another had its turn first.
static int acquire_in_queue(pthread_mutex_t *host, const struct lock *lock,
                            const struct request *request, struct attempt *attempt)
{
    struct mutex *mutex = mutex_in(host);
    uint32_t turn = load_acquire(&mutex->turn);
    bool was_held = load_relaxed(&mutex->held);
    profile_wait(attempt);
    int error = host_acquire(host, lock, request);
    bool waited = was_held || error || load_relaxed(&mutex->turn) != turn + 1;
    profile_wait_ends(attempt, waited ? ending_for(error) : DID_NOT_WAIT);
    return error;
}

static int acquire_watched(pthread_mutex_t *host, const struct lock *lock,
                           const struct request *request, struct attempt *attempt)
{
    if (request->mode == TRYING)
        return host_acquire(host, lock, request);
    if (lock->algorithm && !lock->fast)
        return acquire_in_queue(host, lock, request, attempt);
    if (take_at_once(host, lock) || (lock->algorithm && take_uncontested(mutex_in(host), lock)))
        return 0;
    profile_wait(attempt);
    int error = host_acquire(host, lock, request);
    profile_wait_ends(attempt, ending_for(error));
    return error;
}

static bool is_relocking(pthread_mutex_t *host)
{
    return !lets_anyone_unlock(host) && host_holder(host) && host_is_relocking(host);
}

int profiled_acquire_from(const void *frame, pthread_mutex_t *host, const struct lock *lock,
                          const struct request *request)
{
    uint16_t tag =
        profiled_tag(mutex_in(host), &(struct subject){host, lock, false}, request->site);
    if (is_relocking(host)) {
        int error = host_acquire(host, lock, request);
        profile_count(tag, error);
        return error;
    }
    struct attempt attempt = {
        host, {request->site, tag, SITE}, frame, .timed = request->mode == TIMED && request->time};
    profile_attempt(&attempt);
    if (request->mode != TRYING && !attempt.timed)
        note_nesting(attempt.thread, host, attempt.claim.site);
    int error = acquire_watched(host, lock, request, &attempt);
    profile_outcome(&attempt, error);
    return error;
}

int profiled_acquire(pthread_mutex_t *host, const struct lock *lock, const struct request *request)
{
    if (!must_stay_with_glibc(host))
        return profiled_acquire_from(NULL, host, lock, request);
    profile_count(0, 0);
    return host_acquire(host, lock, request);
}

int profiled_release(pthread_mutex_t *host, const struct lock *lock)
{
    if (!must_stay_with_glibc(host) && (lets_anyone_unlock(host) || !host_is_nested(host)))
        profile_release(host, lets_anyone_unlock(host));
    return host_release(host, lock);
}
