// The exported pthread_mutex_ functions.
#include "preload/dispatch.h"
#include "preload/export.h"

#include <errno.h>

EXPORT HOT int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    return host_lock(mutex, BLOCKING, CALL_SITE);
}

EXPORT int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return host_lock(mutex, TRYING, CALL_SITE);
}

EXPORT int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *time)
{
    return host_lock_slowly(mutex, &(struct request){TIMED, CALL_SITE, CLOCK_REALTIME, time});
}

EXPORT int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock,
                                   const struct timespec *time)
{
    if (!is_valid_clock(clock))
        return EINVAL;
    return host_lock_slowly(mutex, &(struct request){TIMED, CALL_SITE, clock, time});
}

EXPORT HOT int pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    return host_unlock(mutex);
}

EXPORT int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attribute)
{
    return host_init(mutex, attribute);
}

EXPORT int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    return host_destroy(mutex);
}

OLD_ALIAS(pthread_mutex_init) __THROW;
OLD_ALIAS(pthread_mutex_destroy) __THROW;
OLD_ALIAS(pthread_mutex_lock) __THROWNL;
OLD_ALIAS(pthread_mutex_trylock) __THROWNL;
OLD_ALIAS(pthread_mutex_unlock) __THROWNL;
