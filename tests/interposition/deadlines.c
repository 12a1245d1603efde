// Every timed call waits for its deadline, by the clocks that the program sees. One that read it by
// another clock would return at once, or after years.
#include "tests/interposition/check.h"

#include <errno.h>
#include <pthread.h>
#include <stdint.h>
#include <threads.h>

static int64_t now_ns(clockid_t clock)
{
    struct timespec now;
    CHECK(clock_gettime(clock, &now) == 0);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static int64_t deadline_ns;

static const struct timespec *soon(clockid_t clock)
{
    static struct timespec deadline;
    deadline_ns = now_ns(clock) + 5000000;
    deadline = (struct timespec){deadline_ns / 1000000000, deadline_ns % 1000000000};
    return &deadline;
}

#define TIMES_OUT(clock, call, status) CHECK((call) == (status) && now_ns(clock) >= deadline_ns)

static pthread_mutex_t held = PTHREAD_MUTEX_INITIALIZER, own = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t written = PTHREAD_RWLOCK_INITIALIZER;
static mtx_t c11_held, c11_own;

static void wait_by(clockid_t clock)
{
    pthread_condattr_t attribute;
    pthread_cond_t never;
    pthread_condattr_init(&attribute);
    pthread_condattr_setclock(&attribute, clock);
    CHECK(pthread_cond_init(&never, &attribute) == 0);
    TIMES_OUT(clock, pthread_cond_timedwait(&never, &own, soon(clock)), ETIMEDOUT);
    TIMES_OUT(clock, pthread_cond_clockwait(&never, &own, clock, soon(clock)), ETIMEDOUT);
    CHECK(pthread_cond_destroy(&never) == 0);
    TIMES_OUT(clock, pthread_mutex_clocklock(&held, clock, soon(clock)), ETIMEDOUT);
    TIMES_OUT(clock, pthread_rwlock_clockrdlock(&written, clock, soon(clock)), ETIMEDOUT);
    TIMES_OUT(clock, pthread_rwlock_clockwrlock(&written, clock, soon(clock)), ETIMEDOUT);
}

static void *wait_in_every_way(void *unused)
{
    const clockid_t real = CLOCK_REALTIME;
    cnd_t never;
    CHECK(pthread_mutex_lock(&own) == 0 && mtx_lock(&c11_own) == thrd_success);
    CHECK(cnd_init(&never) == thrd_success);
    wait_by(real);
    wait_by(CLOCK_MONOTONIC);
    TIMES_OUT(real, pthread_mutex_timedlock(&held, soon(real)), ETIMEDOUT);
    TIMES_OUT(real, pthread_rwlock_timedrdlock(&written, soon(real)), ETIMEDOUT);
    TIMES_OUT(real, pthread_rwlock_timedwrlock(&written, soon(real)), ETIMEDOUT);
    TIMES_OUT(real, mtx_timedlock(&c11_held, soon(real)), thrd_timedout);
    TIMES_OUT(real, cnd_timedwait(&never, &c11_own, soon(real)), thrd_timedout);
    CHECK(pthread_mutex_timedlock(&held, &(struct timespec){.tv_nsec = -1}) == EINVAL);
    CHECK(pthread_mutex_timedlock(&held, &(struct timespec){0}) == ETIMEDOUT);
    return unused;
}

int main(void)
{
    CHECK(mtx_init(&c11_held, mtx_timed) == thrd_success);
    CHECK(mtx_init(&c11_own, mtx_plain) == thrd_success);
    CHECK(mtx_lock(&c11_held) == thrd_success);
    CHECK(pthread_mutex_lock(&held) == 0 && pthread_rwlock_wrlock(&written) == 0);
    pthread_t waiter;
    CHECK(pthread_create(&waiter, NULL, wait_in_every_way, NULL) == 0);
    CHECK(pthread_join(waiter, NULL) == 0);
    printf("%jd\n", (intmax_t)time(NULL));
    return 0;
}
