#include "preload/host_condition.h"

#include "base/escape.h"
#include "preload/dispatch.h"
#include "preload/loader/glibc.h"
#include "preload/options.h"
#include "preload/shared_condition.h"
#include "profiler/holds.h"
#include "profiler/waits.h"

#include <errno.h>

// Another process may use a shared variable.
static bool stays_with_glibc(const pthread_cond_t *condition)
{
    ensure_started();
    return !replaces_conditions() || has_flag(condition, glibc()->process_shared);
}

// One call to wait, on a variable that cannot be left to glibc together with its mutex.
struct wait {
    pthread_cond_t *condition;
    pthread_mutex_t *mutex;
    const void *site;
    int cancel_type;            // the host's
    struct shared_wait *shared; // or null, and then `waiter` is in use
    uint32_t depth;             // of the mutex, as the call found it
    bool counted;
    struct condition_waiter waiter;
    struct attempt *attempt; // null without a profile
};

static void count_waiter(pthread_mutex_t *mutex, int change)
{
    reg32 *count = &mutex_in(mutex)->condition_waiters;
    store_relaxed(count, load_relaxed(count) + change);
}

// The count makes destroy give EBUSY. The mutex guards it, so a waiter that lacks it is left out.
static int release_mutex(struct wait *wait, struct thread *self)
{
    wait->counted = host_holder(wait->mutex) == self->thread_id;
    if (wait->counted)
        count_waiter(wait->mutex, +1);
    self->owes_a_slice_of = NULL; // we are about to wait anyway
    return host_unlock(wait->mutex);
}

static bool has_released(struct wait *wait)
{
    struct mutex *mutex = mutex_in(wait->mutex);
    return load_relaxed(&mutex->held) != this_thread()->thread_id ||
           load_relaxed(&mutex->depth) != wait->depth;
}

static int retake_mutex(struct wait *wait)
{
    int error = host_lock(wait->mutex, BLOCKING, wait->site);
    if (wait->counted)
        count_waiter(wait->mutex, -1);
    return error;
}

// Leaves without using up a signal.
static void abandon(struct wait *wait)
{
    if (wait->shared)
        shared_condition_leave(wait->shared);
    else
        condition_abandon(&wait->waiter);
}

static void on_escape(void *argument)
{
    struct wait *wait = argument;
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, NULL);
    abandon(wait);
    if (wait->attempt)
        profile_wait_ends(wait->attempt, GAVE_UP);
    if (has_released(wait))
        retake_mutex(wait);
    pthread_setcanceltype(wait->cancel_type, NULL);
}

static int sleep_until(struct wait *wait, const struct deadline *deadline)
{
    if (wait->shared) {
        int result = shared_condition_sleep(wait->shared, wait->condition);
        shared_condition_leave(wait->shared);
        return result;
    }
    condition_sleep(&wait->waiter, deadline);
    return condition_leave(&wait->waiter) ? 0 : ETIMEDOUT;
}

// Not under a plain lock, where a woken waiter takes its place in line, nor where waits are timed.
static struct mutex *mutex_to_defer_to(pthread_mutex_t *host)
{
    const struct lock *lock = unwatched_lock(host);
    return lock && lock->fast ? mutex_in(host) : NULL;
}

static int wait_ourselves(struct wait *wait, const struct deadline *deadline, bool shared)
{
    struct thread *self = this_thread();
    if (shared)
        wait->shared = shared_condition_join(wait->condition, deadline);
    else
        condition_join(&wait->waiter, condition_in(wait->condition), mutex_to_defer_to(wait->mutex),
                       self);
    wait->depth = load_relaxed(&mutex_in(wait->mutex)->depth);
    escape_handler handler;
    push_escape_handler(&handler, on_escape, wait);
    if (wait->attempt)
        profile_wait(wait->attempt); // before the release, after which a signal may come at once
    int error = release_mutex(wait, self);
    int result = error ? error : sleep_until(wait, deadline);
    pop_escape_handler(&handler, false);
    if (wait->attempt)
        profile_wait_ends(wait->attempt, error ? DID_NOT_WAIT : result ? GAVE_UP : WAS_LET_GO);
    if (error) {
        abandon(wait);
        return error;
    }

    error = retake_mutex(wait);
    return error ? error : result;
}

int host_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
              const struct timespec *time, const void *site)
{
    if (!is_valid_clock(clock) || (time && !has_valid_nanoseconds(time)))
        return EINVAL;
    const struct deadline *deadline = time ? &(struct deadline){clock, *time} : NULL;
    bool shared = stays_with_glibc(condition);
    if (shared && !lock_for(mutex, site)->algorithm) {
        if (options.profile)
            profile_release(mutex, false); // glibc does that out of sight
        return glibc_wait(condition, mutex, deadline);
    }

    struct wait wait = {.condition = condition, .mutex = mutex, .site = site};
    struct attempt attempt;
    if (options.profile) {
        attempt = (struct attempt){condition, .kind = {site, 0, CONDITION_SITE}};
        profile_attempt(wait.attempt = &attempt);
    }
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, &wait.cancel_type);
    int result = wait_ourselves(&wait, deadline, shared);
    pthread_setcanceltype(wait.cancel_type, NULL);
    return result;
}

int host_timed_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *time,
                    const void *site)
{
    clockid_t clock = has_flag(condition, glibc()->monotonic) ? CLOCK_MONOTONIC : CLOCK_REALTIME;
    return host_wait(condition, mutex, clock, time, site);
}

static bool is_profiled(void)
{
    ensure_started();
    return options.profile;
}

static uint32_t callers_thread_id(void)
{
    struct thread *self = enrolled_thread();
    return self ? self->thread_id : 0;
}

int host_signal_slowly(pthread_cond_t *condition, const void *site)
{
    if (is_profiled())
        profile_wake(condition, site, WOKE_ONE);
    if (stays_with_glibc(condition)) {
        shared_condition_alert(condition);
        return glibc()->cond_signal(condition);
    }
    condition_signal(condition_in(condition), callers_thread_id());
    return 0;
}

int host_broadcast_slowly(pthread_cond_t *condition, const void *site)
{
    if (is_profiled())
        profile_wake(condition, site, WOKE_ALL);
    if (stays_with_glibc(condition)) {
        shared_condition_alert(condition);
        return glibc()->cond_broadcast(condition);
    }
    condition_broadcast(condition_in(condition), callers_thread_id());
    return 0;
}

int host_condition_destroy(pthread_cond_t *condition)
{
    if (stays_with_glibc(condition))
        shared_condition_retire(condition);
    else
        condition_retire(condition_in(condition));
    return glibc()->cond_destroy(condition);
}
