#include "preload/host_condition.h"

#include "base/wait.h"
#include "mutex/condition.h"
#include "preload/dispatch.h"
#include "preload/glibc.h"
#include "preload/options.h"
#include "preload/profiled_mutex.h"
#include "preload/shared_condition.h"

#include <errno.h>

// Another process may use a shared variable, and under DOORWAY_LOCK=glibc nothing is replaced,
// unless a route does it. A profile must see the release and the retaking that glibc's wait would
// hide.
static bool stays_with_glibc(const pthread_cond_t *condition)
{
    ensure_started();
    return (!options.lock->algorithm && !tells_mutexes_apart()) ||
           has_flag(condition, glibc()->process_shared);
}

// One call to wait, on a variable that cannot be left to glibc together with its mutex.
struct wait {
    pthread_cond_t *condition;
    pthread_mutex_t *mutex;
    const void *site;
    bool shared;
    bool counted;
    struct condition_waiter waiter;
};

static void count_waiter(pthread_mutex_t *mutex, int change)
{
    reg32 *count = &mutex_in(mutex)->condition_waiters;
    store_relaxed(count, load_relaxed(count) + change);
}

// The count makes destroy give EBUSY. The mutex guards it, so a waiter that lacks it is left out.
static int release_mutex(struct wait *wait)
{
    uint32_t holder = host_holder(wait->mutex, lock_for(wait->mutex, wait->site));
    wait->counted = holder == this_thread()->thread_id;
    if (wait->counted)
        count_waiter(wait->mutex, +1);
    return host_unlock(wait->mutex);
}

static int retake_mutex(struct wait *wait)
{
    int error = 0;
    if (!host_lock_quickly(wait->mutex))
        error = host_lock_slowly(wait->mutex, &(struct request){BLOCKING, .site = wait->site});
    if (wait->counted)
        count_waiter(wait->mutex, -1);
    return error;
}

// Leaves without using up a signal.
static void abandon(struct wait *wait)
{
    if (wait->shared)
        shared_condition_leave();
    else if (condition_leave(&wait->waiter))
        condition_signal(wait->condition);
}

static void on_cancel(void *wait)
{
    abandon(wait);
    retake_mutex(wait);
}

static void sleep_cancellably(struct wait *wait, const struct deadline *deadline, int *result)
{
    pthread_cleanup_push(on_cancel, wait);
    if (wait->shared) {
        *result = shared_condition_sleep(wait->condition, deadline);
        shared_condition_leave();
    } else {
        condition_sleep(&wait->waiter, deadline);
        *result = condition_leave(&wait->waiter) ? 0 : ETIMEDOUT;
    }
    pthread_cleanup_pop(false);
}

static int wait_ourselves(struct wait *wait, const struct deadline *deadline)
{
    if (wait->shared)
        shared_condition_join();
    else
        condition_join(&wait->waiter, wait->condition);
    int error = release_mutex(wait);
    if (error) {
        abandon(wait);
        return error;
    }
    int result;
    sleep_cancellably(wait, deadline, &result);
    // A woken thread often takes the processor of its signaller, which has yet to unlock.
    if (wait->waiter.slept && load_relaxed(&mutex_in(wait->mutex)->held))
        step_aside();
    error = retake_mutex(wait);
    return error ? error : result;
}

int host_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct deadline *deadline,
              const void *site)
{
    if (deadline && !(is_valid_clock(deadline->clock) && has_valid_nanoseconds(&deadline->time)))
        return EINVAL;
    struct wait wait = {condition, mutex, site, .shared = stays_with_glibc(condition)};
    if (wait.shared && !lock_for(mutex, site)->algorithm) {
        if (options.profile)
            profile_hidden_release(mutex);
        return glibc_wait(condition, mutex, deadline);
    }

    int cancel_type;
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, &cancel_type);
    int result = wait_ourselves(&wait, deadline);
    pthread_setcanceltype(cancel_type, NULL);
    return result;
}

int host_timed_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *time,
                    const void *site)
{
    clockid_t clock = has_flag(condition, glibc()->monotonic) ? CLOCK_MONOTONIC : CLOCK_REALTIME;
    return host_wait(condition, mutex, &(struct deadline){clock, *time}, site);
}

int host_signal(pthread_cond_t *condition)
{
    if (stays_with_glibc(condition)) {
        shared_condition_flush();
        return glibc()->cond_signal(condition);
    }
    condition_signal(condition);
    return 0;
}

int host_broadcast(pthread_cond_t *condition)
{
    if (stays_with_glibc(condition)) {
        shared_condition_flush();
        return glibc()->cond_broadcast(condition);
    }
    condition_broadcast(condition);
    return 0;
}
