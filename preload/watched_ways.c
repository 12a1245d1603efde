// The ways of a mutex call while somebody is watching. Most are those of a profile that skips the
// call, and have to cost next to nothing: each function calls the next last, so that the first ones
// need no stack frame.
#include "preload/dispatch.h"
#include "preload/profiled_mutex.h"
#include "profiler/skipping.h"

static bool is_nesting(struct mutex *mutex)
{
    return (load_relaxed(&mutex->kind) & (KIND_TYPE | KIND_STAYS_WITH_GLIBC)) ==
               PTHREAD_MUTEX_RECURSIVE &&
           is_known_locker() && load_relaxed(&mutex->held) == own_entry.entry->thread_id;
}

__attribute__((noinline)) static int lock_timed(pthread_mutex_t *host, enum request_mode mode,
                                                struct host_call call)
{
    struct request request = {.mode = mode, .site = call.site};
    const struct lock *lock = load_acquire(&skipping_lock);
    return lock && !must_stay_with_glibc(host)
               ? profiled_acquire_from(call.frame, host, lock, &request)
               : host_lock_slowly(host, &request);
}

// A further level of a recursive mutex is the same on glibc's lock as on ours.
__attribute__((noinline)) static int lock_held(pthread_mutex_t *host, enum request_mode mode,
                                               struct host_call call, struct pace *pace)
{
    struct mutex *mutex = mutex_in(host);
    if (!is_nesting(mutex) || load_relaxed(&mutex->depth) == UINT32_MAX)
        return lock_timed(host, mode, call);
    store_relaxed(&mutex->depth, load_relaxed(&mutex->depth) + 1);
    pace->left--;
    pace->nested++;
    return 0;
}

__attribute__((noinline)) static int lock_unbiased(pthread_mutex_t *host, enum request_mode mode,
                                                   struct host_call call, struct pace *pace,
                                                   struct skipped_hold *hold)
{
    const struct lock *lock = load_relaxed(&skipping_lock);
    if (!likely(!must_stay_with_glibc(host) && is_known_locker() &&
                (lock->algorithm ? host_acquire_at_once(host) : glibcs_trylock(host) == 0)))
        return lock_timed(host, mode, call);
    skip_hold(pace, hold, host, call, pace->tag);
    return 0;
}

// A forked child has no bias, and so learns that it needs an entry of its own.
int host_lock_watched(pthread_mutex_t *host, enum request_mode mode, const void *site)
{
    struct mutex *mutex = mutex_in(host);
    struct host_call call = {site,
                             __builtin_return_address(0) == site ? __builtin_dwarf_cfa() : NULL};
    uint16_t tag = tag_of(mutex);
    struct pace *pace = pace_to_skip(tag);
    if (!likely(pace))
        return lock_timed(host, mode, call);
    if (load_relaxed(&mutex->held))
        return lock_held(host, mode, call, pace);
    struct skipped_hold *hold = room_to_skip(host);
    if (!likely(hold))
        return lock_timed(host, mode, call);
    if (!take_by_bias(mutex, cached_thread))
        return lock_unbiased(host, mode, call, pace, hold);
    begin_depth(mutex);
    skip_hold(pace, hold, host, call, tag);
    return 0;
}

__attribute__((noinline)) static int unlock_timed(pthread_mutex_t *host)
{
    struct mutex *mutex = mutex_in(host);
    if (load_relaxed(&mutex->depth) > 1 && is_nesting(mutex)) {
        store_relaxed(&mutex->depth, load_relaxed(&mutex->depth) - 1);
        return 0;
    }
    return must_stay_with_glibc(host) ? glibc()->mutex_unlock(host)
                                      : profiled_release(host, load_relaxed(&skipping_lock));
}

// A mutex that stays with glibc has no skipped hold. glibc's lock word is above 1 while a waiter
// sleeps.
int host_unlock_skipping(pthread_mutex_t *host, const struct lock *lock)
{
    struct mutex *mutex = mutex_in(host);
    if (!likely(lock->algorithm))
        return load_relaxed(&mutex->depth) <= 1 &&
                       __atomic_load_n(&host->__data.__lock, __ATOMIC_RELAXED) <= 1 &&
                       skip_release(host)
                   ? glibcs_unlock(host)
                   : unlock_timed(host);
    if (!likely(is_last_level_of_caller(mutex, cached_thread) &&
                !mutex_has_starving_waiter(mutex) && skip_release(host)))
        return unlock_timed(host);
    store_relaxed(&mutex->depth, 0);
    mutex_unlock(mutex);
    return 0;
}
