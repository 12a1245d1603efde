#include "preload/profiled_mutex.h"

#include "mutex/pool.h"
#include "mutex/take.h"
#include "preload/short_ways.h"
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
__attribute__((always_inline)) static inline bool take_at_once(pthread_mutex_t *host,
                                                               const struct lock *lock)
{
    if (!lock->algorithm)
        return glibc()->mutex_trylock(host) == 0;
    if (!take_by_bias(mutex_in(host), cached_thread))
        return host_acquire_at_once(host);
    begin_depth(mutex_in(host));
    return true;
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

static int acquire_from(const void *frame, pthread_mutex_t *host, const struct lock *lock,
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
        return acquire_from(NULL, host, lock, request);
    profile_count(0, 0);
    return host_acquire(host, lock, request);
}

int profiled_release(pthread_mutex_t *host, const struct lock *lock)
{
    if (!must_stay_with_glibc(host) && (lets_anyone_unlock(host) || !host_is_nested(host)))
        profile_release(host, lets_anyone_unlock(host));
    return host_release(host, lock);
}

__attribute__((noinline)) static int lock_timed(pthread_mutex_t *host, enum request_mode mode,
                                                struct host_call caller)
{
    struct request request = {.mode = mode, .site = caller.site};
    if (must_stay_with_glibc(host))
        return profiled_acquire(host, &lock_table[lock_count - 1], &request);
    return acquire_from(caller.frame, host, load_relaxed(&skipping_lock), &request);
}

int profiled_lock(pthread_mutex_t *host, enum request_mode mode, const void *site)
{
    struct host_call caller = {site,
                               __builtin_return_address(0) == site ? __builtin_dwarf_cfa() : NULL};
    if (!likely(!must_stay_with_glibc(host) && !host_holder(host)))
        return lock_timed(host, mode, caller);
    struct habit *habit = habit_to_skip((struct call_kind){site, tag_of(mutex_in(host)), SITE});
    if (!likely(habit && take_at_once(host, load_relaxed(&skipping_lock))))
        return lock_timed(host, mode, caller);
    skip_hold(habit, host, caller);
    return 0;
}

// glibc's lock word is above 1 while a waiter sleeps.
static inline bool may_have_kept_waiting(pthread_mutex_t *host, const struct lock *lock)
{
    return lock->algorithm ? mutex_has_starving_waiter(mutex_in(host))
                           : __atomic_load_n(&host->__data.__lock, __ATOMIC_RELAXED) > 1;
}

int profiled_unlock(pthread_mutex_t *host)
{
    struct mutex *mutex = mutex_in(host);
    const struct lock *lock = load_relaxed(&skipping_lock);
    if (!likely(!must_stay_with_glibc(host)))
        return glibc()->mutex_unlock(host);
    if (!likely(load_relaxed(&mutex->depth) <= 1 &&
                skip_release(host, may_have_kept_waiting(host, lock))))
        return profiled_release(host, lock);
    if (!lock->algorithm)
        return glibc()->mutex_unlock(host);
    if (!is_last_level_of_caller(mutex, cached_thread))
        return host_release(host, lock);
    store_relaxed(&mutex->depth, 0);
    mutex_unlock(mutex);
    return 0;
}
