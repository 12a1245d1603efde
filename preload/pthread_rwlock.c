// The exported pthread_rwlock_ functions.
#include "preload/export.h"
#include "preload/rwlock_dispatch.h"
#include "preload/short_ways.h"

enum { READING, WRITING };

// If so, the inline paths may try any lock. One that is glibc's is never unfenced or in a slot, and
// has zeros where ours have their bias and their writer.
static inline bool is_direct(void)
{
    return !load_acquire(&rwlock_detour);
}

// Null if the call must go the slow way.
static inline const struct lock *direct_lock(pthread_rwlock_t *host)
{
    if (!likely(is_direct() && !is_process_shared(host) && enrolled_thread()))
        return NULL;
    return load_acquire(&unwatched_locks[load_relaxed(&rwlock_in(host)->writers.route)]);
}

// These two are out of line, so that the fast paths need no stack frame.
__attribute__((noinline)) static int lock_slowly(pthread_rwlock_t *host, bool writing,
                                                 enum request_mode mode, const void *site)
{
    return host_rwlock_lock_slowly(host, writing, &(struct request){.mode = mode, .site = site});
}

__attribute__((noinline)) static int turn_back(pthread_rwlock_t *host, enum request_mode mode)
{
    host_rwlock_release(host);
    return lock_slowly(host, READING, mode, NULL);
}

__attribute__((always_inline)) static inline int read_lock(pthread_rwlock_t *host,
                                                           enum request_mode mode)
{
    struct rwlock *rwlock = rwlock_in(host);
    if (!likely(is_direct()))
        return lock_slowly(host, READING, mode, CALL_SITE);
    enum unfenced_entry entry = read_unfenced(rwlock, cached_thread);
    if (likely(entry == ENTERED))
        return 0;
    if (entry == MUST_UNLOCK)
        return turn_back(host, mode);
    if (!direct_lock(host))
        return lock_slowly(host, READING, mode, CALL_SITE);
    struct thread *self = cached_thread;
    return mode == TRYING ? rwlock_tryread(rwlock, self) : rwlock_read(rwlock, self, NULL);
}

EXPORT HOT int pthread_rwlock_rdlock(pthread_rwlock_t *host)
{
    return read_lock(host, BLOCKING);
}

EXPORT int pthread_rwlock_tryrdlock(pthread_rwlock_t *host)
{
    return read_lock(host, TRYING);
}

EXPORT int pthread_rwlock_timedrdlock(pthread_rwlock_t *host, const struct timespec *time)
{
    return host_rwlock_lock_slowly(host, READING,
                                   &(struct request){TIMED, CALL_SITE, CLOCK_REALTIME, time});
}

EXPORT int pthread_rwlock_clockrdlock(pthread_rwlock_t *host, clockid_t clock,
                                      const struct timespec *time)
{
    return host_rwlock_lock_slowly(host, READING, &(struct request){TIMED, CALL_SITE, clock, time});
}

EXPORT HOT int pthread_rwlock_wrlock(pthread_rwlock_t *host)
{
    struct rwlock *rwlock = rwlock_in(host);
    struct thread *self = cached_thread;
    fetch_for_writing(rwlock);
    if (likely(is_direct()) && likely(load_relaxed(&rwlock->writers.bias)) &&
        take_by_bias(&rwlock->writers, self))
        return begin_writing(rwlock, self, NULL);
    const struct lock *lock = direct_lock(host);
    return lock ? rwlock_write(rwlock, lock, cached_thread, NULL)
                : lock_slowly(host, WRITING, BLOCKING, CALL_SITE);
}

EXPORT int pthread_rwlock_trywrlock(pthread_rwlock_t *host)
{
    return lock_slowly(host, WRITING, TRYING, CALL_SITE);
}

EXPORT int pthread_rwlock_timedwrlock(pthread_rwlock_t *host, const struct timespec *time)
{
    return host_rwlock_lock_slowly(host, WRITING,
                                   &(struct request){TIMED, CALL_SITE, CLOCK_REALTIME, time});
}

EXPORT int pthread_rwlock_clockwrlock(pthread_rwlock_t *host, clockid_t clock,
                                      const struct timespec *time)
{
    return host_rwlock_lock_slowly(host, WRITING, &(struct request){TIMED, CALL_SITE, clock, time});
}

EXPORT HOT int pthread_rwlock_unlock(pthread_rwlock_t *host)
{
    struct rwlock *rwlock = rwlock_in(host);
    struct thread *self = cached_thread;
    if (!likely(is_direct()))
        return host_rwlock_unlock_slowly(host);
    struct slot *slot = begin_release(rwlock, self);
    if (likely(slot))
        return release_slot(rwlock, self, slot);
    if (likely(is_callers(self) && is_written_by(rwlock, self) &&
               !steps_aside_after(&rwlock->writers, self))) {
        release_writer(rwlock);
        return 0;
    }
    return direct_lock(host) ? unlock_without_a_slot(rwlock, cached_thread)
                             : host_rwlock_unlock_slowly(host);
}

EXPORT int pthread_rwlock_init(pthread_rwlock_t *host, const pthread_rwlockattr_t *attribute)
{
    return host_rwlock_init(host, attribute);
}

// Neither glibc's locks nor ours own anything.
EXPORT int pthread_rwlock_destroy(pthread_rwlock_t *host)
{
    (void)host;
    return 0;
}

OLD_ALIAS(pthread_rwlock_init) __THROW;
OLD_ALIAS(pthread_rwlock_destroy) __THROW;
OLD_ALIAS(pthread_rwlock_rdlock) __THROWNL;
OLD_ALIAS(pthread_rwlock_tryrdlock) __THROWNL;
OLD_ALIAS(pthread_rwlock_wrlock) __THROWNL;
OLD_ALIAS(pthread_rwlock_trywrlock) __THROWNL;
OLD_ALIAS(pthread_rwlock_unlock) __THROWNL;
