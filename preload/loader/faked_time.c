#include "preload/loader/faked_time.h"

#include "base/kernel.h"
#include "preload/host_mutex.h"
#include "preload/loader/rebinding.h"

#include <errno.h>
#include <threads.h>

enum { NS_PER_SECOND = 1000000000 };

static __typeof__(clock_gettime) *read_faked_clock;

// As far from the real now as `faked` is from the faked one. A bad deadline stays as it is.
static const struct timespec *translate(clockid_t clock, const struct timespec *faked,
                                        struct timespec *real)
{
    const time_t never = INT64_MAX / 2;
    if (!faked || !is_valid_clock(clock) || !has_valid_nanoseconds(faked) || faked->tv_sec < 0 ||
        faked->tv_sec > never)
        return faked;
    struct timespec faked_now = {0};
    int hosts_errno = errno;
    read_faked_clock(clock, &faked_now);
    errno = hosts_errno;

    int64_t ns = (int64_t)now_ns(clock) + faked->tv_nsec - faked_now.tv_nsec;
    *real = (struct timespec){faked->tv_sec - faked_now.tv_sec + ns / NS_PER_SECOND,
                              ns % NS_PER_SECOND};
    return real;
}

#define REAL(clock, faked) translate(clock, faked, &(struct timespec){0})

enum {
    MUTEX_TIMED,
    MUTEX_CLOCK,
    READ_TIMED,
    READ_CLOCK,
    WRITE_TIMED,
    WRITE_CLOCK,
    CONDITION_CLOCK,
    C11_MUTEX,
    C11_CONDITION,
    CALL_COUNT
};

// Where each name led before.
static void *next[CALL_COUNT];

#define NEXT(call, function) ((__typeof__(function) *)next[call])

static int mutex_timed(pthread_mutex_t *mutex, const struct timespec *time)
{
    return NEXT(MUTEX_TIMED, mutex_timed)(mutex, REAL(CLOCK_REALTIME, time));
}

static int mutex_clock(pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time)
{
    return NEXT(MUTEX_CLOCK, mutex_clock)(mutex, clock, REAL(clock, time));
}

static int read_timed(pthread_rwlock_t *lock, const struct timespec *time)
{
    return NEXT(READ_TIMED, read_timed)(lock, REAL(CLOCK_REALTIME, time));
}

static int read_clock(pthread_rwlock_t *lock, clockid_t clock, const struct timespec *time)
{
    return NEXT(READ_CLOCK, read_clock)(lock, clock, REAL(clock, time));
}

static int write_timed(pthread_rwlock_t *lock, const struct timespec *time)
{
    return NEXT(WRITE_TIMED, write_timed)(lock, REAL(CLOCK_REALTIME, time));
}

static int write_clock(pthread_rwlock_t *lock, clockid_t clock, const struct timespec *time)
{
    return NEXT(WRITE_CLOCK, write_clock)(lock, clock, REAL(clock, time));
}

static int condition_clock(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
                           const struct timespec *time)
{
    return NEXT(CONDITION_CLOCK, condition_clock)(condition, mutex, clock, REAL(clock, time));
}

static int c11_mutex(mtx_t *mutex, const struct timespec *time)
{
    return NEXT(C11_MUTEX, c11_mutex)(mutex, REAL(CLOCK_REALTIME, time));
}

static int c11_condition(cnd_t *condition, mtx_t *mutex, const struct timespec *time)
{
    return NEXT(C11_CONDITION, c11_condition)(condition, mutex, REAL(CLOCK_REALTIME, time));
}

// libfaketime wraps pthread_cond_timedwait itself.
static const struct {
    const char *name;
    void *translation;
} calls[CALL_COUNT] = {
    [MUTEX_TIMED] = {"pthread_mutex_timedlock", mutex_timed},
    [MUTEX_CLOCK] = {"pthread_mutex_clocklock", mutex_clock},
    [READ_TIMED] = {"pthread_rwlock_timedrdlock", read_timed},
    [READ_CLOCK] = {"pthread_rwlock_clockrdlock", read_clock},
    [WRITE_TIMED] = {"pthread_rwlock_timedwrlock", write_timed},
    [WRITE_CLOCK] = {"pthread_rwlock_clockwrlock", write_clock},
    [CONDITION_CLOCK] = {"pthread_cond_clockwait", condition_clock},
    [C11_MUTEX] = {"mtx_timedlock", c11_mutex},
    [C11_CONDITION] = {"cnd_timedwait", c11_condition},
};

bool is_libfaketime(const struct link_map *object)
{
    return soname_begins_with(object, "libfaketime");
}

void translate_faked_deadlines(void)
{
    const struct link_map *faketime = first_object();
    while (faketime != libc_object() && !is_libfaketime(faketime))
        faketime = faketime->l_next;
    if (faketime == libc_object())
        return;
    read_faked_clock = function_in(faketime, "clock_gettime");
    for (size_t i = 0; read_faked_clock && i < CALL_COUNT; i++) {
        next[i] = function_in(own_object(), calls[i].name);
        if (next[i] && !function_in(faketime, calls[i].name))
            rebind(own_object(), calls[i].name, calls[i].translation);
    }
}
