#include "preload/dispatch.h"

#include "mutex/plain.h"
#include "preload/counts.h"
#include "preload/options.h"
#include "preload/profiled_mutex.h"
#include "profiler/holds.h"
#include "routes/routes.h"

const struct lock *lock_for(pthread_mutex_t *host, const void *site)
{
    ensure_started();
    if (must_stay_with_glibc(host))
        return &lock_table[lock_count - 1];
    return options.routes.count > 0 ? routed_lock(mutex_in(host), site) : options.lock;
}

int host_lock_slowly(pthread_mutex_t *host, const struct request *request)
{
    const struct lock *lock = lock_for(host, request->site);
    uint64_t began_ns = options.counts ? begin_counted_call() : 0;
    int error =
        options.profile ? profiled_acquire(host, lock, request) : host_acquire(host, lock, request);
    if (options.counts)
        end_counted_call(began_ns, error == 0);
    return error;
}

// Out of line, so that the fast path needs no stack frame.
__attribute__((noinline)) static int lock_in_full(pthread_mutex_t *host, enum request_mode mode,
                                                  const void *site, const struct lock *unwatched)
{
    struct request request = {.mode = mode, .site = site};
    return unwatched ? host_acquire(host, unwatched, &request) : host_lock_slowly(host, &request);
}

__attribute__((noinline)) static int lock_plainly(struct mutex *mutex, const struct lock *lock,
                                                  struct thread *self)
{
    if (!likely(mutex_lock_plainly(mutex, lock, self)))
        mutex_lock(mutex, lock, this_thread(), NULL);
    begin_depth(mutex);
    return 0;
}

int host_lock_unbiased(pthread_mutex_t *host, enum request_mode mode, const void *site)
{
    struct mutex *mutex = mutex_in(host);
    const struct lock *lock = unwatched_lock(host);
    struct thread *self = cached_thread;
    if (!likely(lock) || !likely(is_callers(self)))
        return lock_in_full(host, mode, site, lock);
    if (!likely(lock->fast))
        return mode == BLOCKING && !load_relaxed(&mutex->held)
                   ? lock_plainly(mutex, lock, self)
                   : lock_in_full(host, mode, site, lock);
    if (!likely(take_by_bouncer(mutex, self)))
        return lock_in_full(host, mode, site, lock);
    begin_depth(mutex);
    return 0;
}

__attribute__((noinline)) static int unlock_slowly(pthread_mutex_t *host)
{
    const struct lock *lock = lock_for(host, NULL);
    struct thread *self = enrolled_thread();
    bool steps_aside = self && steps_aside_after(mutex_in(host), self) && !host_is_nested(host);
    struct attempt aside =
        steps_aside && options.profile ? attempt_that_took(host) : (struct attempt){0};
    int error = options.profile ? profiled_release(host, lock) : host_release(host, lock);
    if (steps_aside) {
        uint64_t began_ns = options.counts ? begin_counted_call() : 0;
        if (aside.lock)
            profile_wait(&aside);
        step_aside(mutex_in(host), self);
        if (aside.lock)
            profile_wait_ends(&aside, STEPPED_ASIDE);
        if (options.counts)
            end_counted_call(began_ns, false);
    }
    return error;
}

int host_unlock_indirectly(pthread_mutex_t *host)
{
    struct mutex *mutex = mutex_in(host);
    struct thread *self = cached_thread;
    const struct lock *skipping = load_acquire(&skipping_lock);
    if (skipping)
        return host_unlock_skipping(host, skipping);
    if (!likely(unwatched_lock(host)) || !is_last_level_of_caller(mutex, self) ||
        steps_aside_after(mutex, self))
        return unlock_slowly(host);
    store_relaxed(&mutex->depth, 0);
    mutex_unlock(mutex);
    return 0;
}

int host_destroy(pthread_mutex_t *host)
{
    const struct lock *lock = unwatched_lock(host);
    return host_retire(host, lock ? lock : lock_for(host, NULL));
}
