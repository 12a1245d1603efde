#include "preload/shared_condition.h"

#include "base/table.h"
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

static struct table waits = {sizeof(struct shared_wait), .first_length = FIRST_THREADS,
                             .wiped_on_fork = true};
static reg8 used; // so that programs with no such wait pay nothing to signal

void shared_conditions_start(void)
{
    table_start(&waits);
}

// Null if that thread is not waiting.
static const pthread_cond_t *awaited_by(unsigned index)
{
    const struct shared_wait *wait = table_entry(&waits, index);
    return wait ? load_acquire(&wait->condition) : NULL;
}

static bool may_wait_on(unsigned index, const pthread_cond_t *condition)
{
    uintptr_t awaited = (uintptr_t)awaited_by(index);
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
    struct shared_wait *wait = table_reach(&waits, index_of(this_thread()));
    if (!wait)
        fatal("out of memory for a wait on a process-shared condition variable");
    deadline = deadline ? deadline : &never;
    store_relaxed(&used, true);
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
    if (!load_relaxed(&used))
        return;
    for (unsigned index = 0, bound = index_bound(); index < bound; index++)
        if (may_wait_on(index, condition))
            set_seconds(table_entry(&waits, index), CUT_SHORT);
    fence(); // their deadlines before glibc's look for waiters
}

void shared_condition_retire(const pthread_cond_t *condition)
{
    if (!load_relaxed(&used))
        return;
    for (unsigned index = 0, bound = index_bound(); index < bound; index++)
        for (struct waiter waiter = {0}; awaited_by(index) == condition;)
            wait_briefly(&waiter);
}

int glibc_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct deadline *deadline)
{
    if (deadline)
        return glibc()->cond_clockwait(condition, mutex, deadline->clock, &deadline->time);
    return glibc()->cond_wait(condition, mutex);
}
