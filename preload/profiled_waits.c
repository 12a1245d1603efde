#include "base/read_modify_write.h"

#include "base/escape.h"
#include "preload/export.h"
#include "preload/loader/rebinding.h"
#include "preload/profiled_waits.h"
#include "profiler/profiler.h"
#include "profiler/waits.h"

#include <semaphore.h>
#include <threads.h>

static struct {
    __typeof__(sem_trywait) *sem_trywait;
    __typeof__(sem_wait) *sem_wait;
    __typeof__(sem_timedwait) *sem_timedwait;
    __typeof__(sem_clockwait) *sem_clockwait;
    __typeof__(sem_post) *sem_post;
    __typeof__(pthread_spin_lock) *pthread_spin_lock;
    __typeof__(pthread_create) *pthread_create;
    __typeof__(pthread_join) *pthread_join;
    __typeof__(pthread_timedjoin_np) *pthread_timedjoin_np;
    __typeof__(pthread_clockjoin_np) *pthread_clockjoin_np;
    __typeof__(thrd_join) *thrd_join;
} libc;

static void on_escape(void *attempt)
{
    profile_wait_ends(attempt, GAVE_UP);
}

struct watched_wait {
    struct attempt attempt;
    escape_handler handler;
};

static void begin(struct watched_wait *wait, const void *address, enum entry_type type,
                  const void *site)
{
    wait->attempt = (struct attempt){address, .kind = {site, 0, type}};
    profile_attempt(&wait->attempt);
    profile_wait(&wait->attempt);
    push_escape_handler(&wait->handler, on_escape, &wait->attempt);
}

static int end(struct watched_wait *wait, int result)
{
    pop_escape_handler(&wait->handler, false);
    profile_wait_ends(&wait->attempt, result == 0 ? WAS_LET_GO : GAVE_UP);
    return result;
}

// If it loses a race for the last unit, a wait goes unseen. sem_trywait would be no cancellation
// point, and would accept a bad deadline.
static bool is_open(sem_t *semaphore)
{
    int value = 0;
    sem_getvalue(semaphore, &value);
    return value > 0;
}

static __attribute__((tls_model("initial-exec"))) _Thread_local sem_t *last_taken;

static int note_taking(sem_t *semaphore, int result)
{
    if (result == 0)
        last_taken = semaphore;
    return result;
}

static int watched_sem_trywait(sem_t *semaphore)
{
    return note_taking(semaphore, libc.sem_trywait(semaphore));
}

static int watched_sem_wait(sem_t *semaphore)
{
    if (is_open(semaphore))
        return note_taking(semaphore, libc.sem_wait(semaphore));
    struct watched_wait wait;
    begin(&wait, semaphore, SEMAPHORE_SITE, CALL_SITE);
    return note_taking(semaphore, end(&wait, libc.sem_wait(semaphore)));
}

static int watched_sem_timedwait(sem_t *semaphore, const struct timespec *time)
{
    if (is_open(semaphore))
        return note_taking(semaphore, libc.sem_timedwait(semaphore, time));
    struct watched_wait wait;
    begin(&wait, semaphore, SEMAPHORE_SITE, CALL_SITE);
    return note_taking(semaphore, end(&wait, libc.sem_timedwait(semaphore, time)));
}

static int watched_sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *time)
{
    if (is_open(semaphore))
        return note_taking(semaphore, libc.sem_clockwait(semaphore, clock, time));
    struct watched_wait wait;
    begin(&wait, semaphore, SEMAPHORE_SITE, CALL_SITE);
    return note_taking(semaphore, end(&wait, libc.sem_clockwait(semaphore, clock, time)));
}

static int watched_sem_post(sem_t *semaphore)
{
    profile_wake(semaphore, CALL_SITE, semaphore == last_taken ? GAVE_BACK : WOKE_ONE);
    return libc.sem_post(semaphore);
}

static int watched_pthread_spin_lock(pthread_spinlock_t *lock)
{
    if (pthread_spin_trylock(lock) == 0)
        return 0;
    struct watched_wait wait;
    begin(&wait, (const void *)lock, SPIN_SITE, CALL_SITE);
    return end(&wait, libc.pthread_spin_lock(lock));
}

// Returns the thread's id, or zero if it has exited. The kernel makes a thread's clock from it.
static uint32_t begin_join(struct watched_wait *wait, pthread_t thread, const void *site)
{
    clockid_t clock;
    uint32_t id = thread && pthread_getcpuclockid(thread, &clock) == 0 ? ~(uint32_t)clock >> 3 : 0;
    begin(wait, wait, JOIN_SITE, site);
    return id;
}

static int end_join(struct watched_wait *wait, uint32_t id, int error)
{
    pop_escape_handler(&wait->handler, false);
    profile_join_ends(&wait->attempt, error ? 0 : id);
    return error;
}

static int watched_pthread_join(pthread_t thread, void **result)
{
    struct watched_wait wait;
    uint32_t id = begin_join(&wait, thread, CALL_SITE);
    return end_join(&wait, id, libc.pthread_join(thread, result));
}

static int watched_pthread_timedjoin_np(pthread_t thread, void **result,
                                        const struct timespec *time)
{
    struct watched_wait wait;
    uint32_t id = begin_join(&wait, thread, CALL_SITE);
    return end_join(&wait, id, libc.pthread_timedjoin_np(thread, result, time));
}

static int watched_pthread_clockjoin_np(pthread_t thread, void **result, clockid_t clock,
                                        const struct timespec *time)
{
    struct watched_wait wait;
    uint32_t id = begin_join(&wait, thread, CALL_SITE);
    return end_join(&wait, id, libc.pthread_clockjoin_np(thread, result, clock, time));
}

static int watched_thrd_join(thrd_t thread, int *result)
{
    struct watched_wait wait;
    uint32_t id = begin_join(&wait, thread, CALL_SITE);
    return end_join(&wait, id, libc.thrd_join(thread, result));
}

// Threads that have been created, and have yet to run. Any more start unseen.
static struct birth {
    reg32 creator; // zero if this is free
    void *(*routine)(void *);
    void *argument;
} births[1024];

static void *start_thread(void *data)
{
    struct birth *birth = data;
    void *(*routine)(void *) = birth->routine;
    void *argument = birth->argument;
    profile_thread(exchange(&birth->creator, 0));
    return routine(argument);
}

static int watched_pthread_create(pthread_t *thread, const pthread_attr_t *attribute,
                                  void *(*routine)(void *), void *argument)
{
    uint32_t creator = profile_thread_id();
    for (struct birth *birth = births; birth < births + sizeof births / sizeof *births; birth++) {
        uint32_t none = 0;
        if (!compare_and_swap(&birth->creator, &none, creator))
            continue;
        birth->routine = routine;
        birth->argument = argument;
        int error = libc.pthread_create(thread, attribute, start_thread, birth);
        if (error)
            store_release(&birth->creator, 0);
        return error;
    }
    return libc.pthread_create(thread, attribute, routine, argument);
}

#define WATCH(name)                                                                                \
    (libc.name = function_in(libc_object(), #name), rebind(libc_object(), #name, watched_##name))

void watch_other_waits(void)
{
    profile_thread(0);
    if (!libc_object())
        return;
    WATCH(sem_trywait);
    WATCH(sem_wait);
    WATCH(sem_timedwait);
    WATCH(sem_clockwait);
    WATCH(sem_post);
    WATCH(pthread_spin_lock);
    WATCH(pthread_create);
    WATCH(pthread_join);
    WATCH(pthread_timedjoin_np);
    WATCH(pthread_clockjoin_np);
    WATCH(thrd_join);
}
