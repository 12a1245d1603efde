#include "preload/host_mutex.h"

#include "mutex/take.h"
#include "preload/loader/glibc.h"

#include <errno.h>

_Static_assert(sizeof(struct mutex) <= sizeof(pthread_mutex_t), "it must fit");
#define STANDS_AT(ours, glibcs)                                                                    \
    _Static_assert(offsetof(struct mutex, ours) == offsetof(pthread_mutex_t, __data.glibcs), #ours)
STANDS_AT(shut, __lock);
STANDS_AT(depth, __count);
STANDS_AT(held, __owner);
STANDS_AT(condition_waiters, __nusers);
STANDS_AT(kind, __kind);
_Static_assert(offsetof(struct mutex, route) >= offsetof(pthread_mutex_t, __data.__list),
               "glibc uses the list for robust mutexes only");

static bool checks_its_owner(struct mutex *mutex)
{
    return type_of(mutex) == PTHREAD_MUTEX_RECURSIVE || type_of(mutex) == PTHREAD_MUTEX_ERRORCHECK;
}

static bool is_held_by(struct mutex *mutex, const struct thread *thread)
{
    return load_relaxed(&mutex->held) == thread->thread_id;
}

static int lock_as_owner(struct mutex *mutex, const struct request *request)
{
    if (type_of(mutex) == PTHREAD_MUTEX_ERRORCHECK)
        return request->mode == TRYING ? EBUSY : EDEADLK;
    uint32_t depth = load_relaxed(&mutex->depth);
    if (depth == UINT32_MAX)
        return EAGAIN;
    store_relaxed(&mutex->depth, depth + 1);
    return 0;
}

static int lock_in_time(struct thread *self, struct mutex *mutex, const struct lock *lock,
                        const struct request *request)
{
    if (mutex_take_at_once(mutex, lock, self))
        return 0;
    struct deadline deadline = {request->clock, *request->time};
    if (deadline.time.tv_sec >= 0 && has_valid_nanoseconds(&deadline.time))
        return mutex_lock(mutex, lock, self, &deadline) ? 0 : ETIMEDOUT;
    if (mutex_trylock(mutex, lock, self))
        return 0;
    return deadline.time.tv_sec < 0 ? ETIMEDOUT : EINVAL;
}

static int lock_as(struct thread *self, struct mutex *mutex, const struct lock *lock,
                   const struct request *request)
{
    if (checks_its_owner(mutex) && is_held_by(mutex, self))
        return lock_as_owner(mutex, request);
    int error;
    if (request->mode == TRYING)
        error = mutex_trylock(mutex, lock, self) ? 0 : EBUSY;
    else if (request->mode == TIMED && request->time)
        error = lock_in_time(self, mutex, lock, request);
    else
        error = mutex_lock(mutex, lock, self, NULL) ? 0 : EDEADLK;
    if (!error)
        begin_depth(mutex);
    return error;
}

static int lock_glibcs(pthread_mutex_t *host, const struct request *request)
{
    if (request->mode == TIMED && request->time)
        return glibc()->mutex_clocklock(host, request->clock, request->time);
    return request->mode == TRYING ? glibc()->mutex_trylock(host) : glibc()->mutex_lock(host);
}

int host_acquire(pthread_mutex_t *host, const struct lock *lock, const struct request *request)
{
    return lock->algorithm ? lock_as(this_thread(), mutex_in(host), lock, request)
                           : lock_glibcs(host, request);
}

bool host_acquire_at_once(pthread_mutex_t *host)
{
    struct mutex *mutex = mutex_in(host);
    if (!take_fast(mutex, this_thread()))
        return false;
    begin_depth(mutex);
    return true;
}

uint32_t host_holder(pthread_mutex_t *host)
{
    return load_relaxed(&mutex_in(host)->held);
}

bool host_is_nested(pthread_mutex_t *host)
{
    return type_of(mutex_in(host)) == PTHREAD_MUTEX_RECURSIVE &&
           load_relaxed(&mutex_in(host)->depth) > 1;
}

bool host_is_relocking(pthread_mutex_t *host)
{
    return checks_its_owner(mutex_in(host)) && host_holder(host) == this_thread()->thread_id;
}

int host_release(pthread_mutex_t *host, const struct lock *lock)
{
    struct mutex *mutex = mutex_in(host);
    if (!lock->algorithm)
        return glibc()->mutex_unlock(host);
    if (checks_its_owner(mutex)) {
        if (!is_held_by(mutex, this_thread()))
            return EPERM;
        uint32_t depth = load_relaxed(&mutex->depth);
        store_relaxed(&mutex->depth, depth - (depth > 0));
        if (depth > 1)
            return 0;
    }
    struct thread *self = enrolled_thread();
    if (self && is_held_by(mutex, self))
        mutex_unlock(mutex);
    else
        mutex_unlock_for_another(mutex);
    return 0;
}

// glibc zeroes the mutex and sets its kind, which is all that ours need.
int host_init(pthread_mutex_t *host, const pthread_mutexattr_t *attribute)
{
    if (attribute)
        return glibc()->mutex_init(host, attribute);
    *host = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    return 0;
}

int host_retire(pthread_mutex_t *host, const struct lock *lock)
{
    struct mutex *mutex = mutex_in(host);
    if (!lock->algorithm)
        return glibc()->mutex_destroy(host);
    if (load_relaxed(&mutex->held) || load_relaxed(&mutex->condition_waiters))
        return EBUSY;
    store_relaxed(&mutex->bias, 0);
    store_relaxed(&mutex->kind, KIND_DESTROYED);
    return 0;
}
