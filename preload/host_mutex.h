// A host's pthread_mutex_t: the rules of its type, on whichever lock it goes to. These functions
// return what their pthread namesakes do.
#pragma once

#include "mutex/mutex.h"

#include <pthread.h>

// glibc's __kind, which static initialisers set and so cannot change.
enum {
    KIND_TYPE = 3,
    // Robust, priority inheritance, priority ceiling, process-shared: the kernel or another process
    // takes part. A destroyed mutex has all these bits too, and glibc gives its EINVAL.
    KIND_STAYS_WITH_GLIBC = 16 | 32 | 64 | 128,
    KIND_DESTROYED = -1,
};

static inline struct mutex *mutex_in(pthread_mutex_t *host)
{
    return (struct mutex *)host;
}

static inline unsigned type_of(struct mutex *mutex)
{
    return load_relaxed(&mutex->kind) & KIND_TYPE;
}

// Taking a lock begins with loads, which would fetch its cache line only to fetch it again for the
// first store.
static inline void fetch_for_writing(const void *lock)
{
#if defined(__x86_64__)
    __asm__("prefetchw %0" : : "m"(*(const char *)lock)); // the built-in needs a compiler flag
#else
    __builtin_prefetch(lock, 1);
#endif
}

// For a new holder. Only a recursive mutex counts its levels.
static inline void begin_depth(struct mutex *mutex)
{
    store_relaxed(&mutex->depth, type_of(mutex) == PTHREAD_MUTEX_RECURSIVE);
}

// A recursive mutex's last level, or the only one of any other type.
static inline bool is_last_level_of_caller(struct mutex *mutex, const struct thread *self)
{
    return likely(is_callers(self)) && likely(load_relaxed(&mutex->held) == self->thread_id) &&
           likely(load_relaxed(&mutex->depth) <= 1);
}

enum request_mode { BLOCKING, TRYING, TIMED };

// One call to take a mutex.
struct request {
    enum request_mode mode;
    const void *site; // the host's return address
    clockid_t clock;
    const struct timespec *time; // not to be read unless the call must wait; null is for ever
};

int host_init(pthread_mutex_t *host, const pthread_mutexattr_t *attribute);
int host_acquire(pthread_mutex_t *host, const struct lock *lock, const struct request *request);
// One attempt at the fast path of a fast- lock. Failure says nothing about the mutex.
bool host_acquire_at_once(pthread_mutex_t *host);
int host_release(pthread_mutex_t *host, const struct lock *lock);
int host_retire(pthread_mutex_t *host, const struct lock *lock);

// The holder's kernel thread id, or 0.
uint32_t host_holder(pthread_mutex_t *host);
// For the holder: whether it has a recursive mutex more than once.
bool host_is_nested(pthread_mutex_t *host);
// Whether the caller holds a mutex whose type then answers a lock call at once.
bool host_is_relocking(pthread_mutex_t *host);

static inline bool must_stay_with_glibc(pthread_mutex_t *host)
{
    return load_relaxed(&mutex_in(host)->kind) & KIND_STAYS_WITH_GLIBC;
}

static inline bool is_valid_clock(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

static inline bool has_valid_nanoseconds(const struct timespec *time)
{
    return time->tv_nsec >= 0 && time->tv_nsec < 1000000000;
}
