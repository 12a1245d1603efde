#include "preload/shared_condition.h"

#include "idmap/indices.h"
#include "mutex/thread.h"
#include "preload/loader/glibc.h"

#include <errno.h>

// A process may map a shared variable at several addresses, but always at one place in a page.
enum { SMALLEST_PAGE = 4096 };

// Seconds that have long passed on either clock.
enum { CUT_SHORT = 0 };

// One for each thread index.
struct shared_wait {
    regptr condition; // or null
    struct deadline deadline;
};

static struct {
    reg8 used; // so that programs with no such wait pay nothing to signal
    struct shared_wait of[THREAD_LIMIT];
} * waits;

void shared_conditions_start(void)
{
    waits = map_wiped_on_fork(sizeof *waits);
}

static bool may_be_for(const struct shared_wait *wait, const pthread_cond_t *condition)
{
    uintptr_t awaited = (uintptr_t)load_acquire(&wait->condition);
    return awaited && (awaited - (uintptr_t)condition) % SMALLEST_PAGE == 0;
}

static void set_seconds(struct shared_wait *wait, time_t seconds)
{
    __atomic_store_n(&wait->deadline.time.tv_sec, seconds, __ATOMIC_RELAXED);
}

struct shared_wait *shared_condition_join(const pthread_cond_t *condition,
                                          const struct deadline *deadline)
{
    const struct deadline never = {CLOCK_MONOTONIC, {.tv_sec = INT32_MAX}};
    struct shared_wait *wait = &waits->of[index_of(this_thread())];
    deadline = deadline ? deadline : &never;
    store_relaxed(&waits->used, true);
    wait->deadline.clock = deadline->clock;
    wait->deadline.time.tv_nsec = deadline->time.tv_nsec;
    set_seconds(wait, deadline->time.tv_sec == CUT_SHORT ? -1 : deadline->time.tv_sec);
    store_release(&wait->condition, (void *)condition);
    return wait;
}

int shared_condition_sleep(struct shared_wait *wait, pthread_cond_t *condition)
{
    pthread_mutex_t stand_in = PTHREAD_MUTEX_INITIALIZER;
    glibc()->mutex_lock(&stand_in);
    int result = glibc_wait(condition, &stand_in, &wait->deadline);
    bool cut_short = __atomic_load_n(&wait->deadline.time.tv_sec, __ATOMIC_RELAXED) == CUT_SHORT;
    return result == ETIMEDOUT && cut_short ? 0 : result;
}

void shared_condition_leave(struct shared_wait *wait)
{
    store_release(&wait->condition, NULL);
}

void shared_condition_alert(const pthread_cond_t *condition)
{
    if (!load_relaxed(&waits->used))
        return;
    for (unsigned index = 0, bound = index_bound(); index < bound; index++)
        if (may_be_for(&waits->of[index], condition))
            set_seconds(&waits->of[index], CUT_SHORT);
    fence(); // their deadlines before glibc's look for waiters
}

void shared_condition_retire(const pthread_cond_t *condition)
{
    if (!load_relaxed(&waits->used))
        return;
    for (unsigned index = 0, bound = index_bound(); index < bound; index++)
        for (struct waiter waiter = {0}; load_acquire(&waits->of[index].condition) == condition;)
            wait_briefly(&waiter);
}

int glibc_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct deadline *deadline)
{
    if (deadline)
        return glibc()->cond_clockwait(condition, mutex, deadline->clock, &deadline->time);
    return glibc()->cond_wait(condition, mutex);
}
