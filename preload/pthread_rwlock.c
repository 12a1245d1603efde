// The exported pthread_rwlock_ functions.
#include "preload/export.h"
#include "preload/options.h"
#include "preload/rwlock_dispatch.h"
#include "preload/short_ways.h"

enum { READING, WRITING };

// Null if the call must go the slow way. Otherwise the lock is ours unless it is process-shared,
// and such a one is never unfenced, nor in a slot.
static inline struct thread *direct_caller(void)
{
    return __builtin_expect(load_acquire(&rwlock_detour), 0) ? NULL : enrolled_thread();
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
    struct thread *self = direct_caller();
    if (__builtin_expect(!self, 0))
        return lock_slowly(host, READING, mode, CALL_SITE);
    struct rwlock *rwlock = rwlock_in(host);
    enum unfenced_entry entry = read_unfenced(rwlock, self);
    if (likely(entry == ENTERED))
        return 0;
    if (entry == MUST_UNLOCK)
        return turn_back(host, mode);
    if (is_process_shared(host))
        return lock_slowly(host, READING, mode, CALL_SITE);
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
    struct thread *self = direct_caller();
    if (__builtin_expect(!self || is_process_shared(host), 0))
        return lock_slowly(host, WRITING, BLOCKING, CALL_SITE);
    return rwlock_write(rwlock_in(host), options.lock, self, NULL);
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
    struct thread *self = direct_caller();
    if (__builtin_expect(!self, 0))
        return host_rwlock_unlock_slowly(host);
    struct slot *slot = begin_release(rwlock_in(host), self);
    if (likely(slot != NULL))
        return release_slot(rwlock_in(host), self, slot);
    return is_process_shared(host) ? host_rwlock_unlock_slowly(host)
                                   : unlock_without_a_slot(rwlock_in(host), self);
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
