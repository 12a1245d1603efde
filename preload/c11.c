// The exported C11 mtx_ and cnd_ functions. glibc's do not go through the pthread symbols.
#include "preload/dispatch.h"
#include "preload/export.h"
#include "preload/host_condition.h"

#include <errno.h>
#include <threads.h>

static pthread_mutex_t *as_mutex(mtx_t *mutex)
{
    return (pthread_mutex_t *)mutex;
}

static pthread_cond_t *as_condition(cnd_t *condition)
{
    return (pthread_cond_t *)condition;
}

static int status_of(int error)
{
    switch (error) {
    case 0:
        return thrd_success;
    case EBUSY:
        return thrd_busy;
    case ETIMEDOUT:
        return thrd_timedout;
    default:
        return thrd_error;
    }
}

EXPORT int mtx_init(mtx_t *mutex, int type)
{
    bool recursive = type == (mtx_plain | mtx_recursive) || type == (mtx_timed | mtx_recursive);
    *as_mutex(mutex) = recursive ? (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP
                                 : (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    return thrd_success;
}

EXPORT void mtx_destroy(mtx_t *mutex)
{
    host_destroy(as_mutex(mutex));
}

EXPORT int mtx_lock(mtx_t *mutex)
{
    return status_of(host_lock(as_mutex(mutex), BLOCKING, CALL_SITE));
}

EXPORT int mtx_trylock(mtx_t *mutex)
{
    return status_of(host_lock(as_mutex(mutex), TRYING, CALL_SITE));
}

EXPORT int mtx_timedlock(mtx_t *mutex, const struct timespec *time)
{
    struct request request = {TIMED, CALL_SITE, CLOCK_REALTIME, time};
    return status_of(host_lock_slowly(as_mutex(mutex), &request));
}

EXPORT int mtx_unlock(mtx_t *mutex)
{
    return status_of(host_unlock(as_mutex(mutex)));
}

EXPORT int cnd_init(cnd_t *condition)
{
    *as_condition(condition) = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    return thrd_success;
}

EXPORT void cnd_destroy(cnd_t *condition)
{
    host_condition_destroy(as_condition(condition));
}

EXPORT int cnd_signal(cnd_t *condition)
{
    return status_of(host_signal(as_condition(condition), CALL_SITE));
}

EXPORT int cnd_broadcast(cnd_t *condition)
{
    return status_of(host_broadcast(as_condition(condition), CALL_SITE));
}

EXPORT int cnd_wait(cnd_t *condition, mtx_t *mutex)
{
    return status_of(
        host_wait(as_condition(condition), as_mutex(mutex), CLOCK_REALTIME, NULL, CALL_SITE));
}

EXPORT int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *time)
{
    return status_of(host_timed_wait(as_condition(condition), as_mutex(mutex), time, CALL_SITE));
}
