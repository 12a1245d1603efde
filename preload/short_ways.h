// Which mutexes may skip the slow way, on which routes, profiles and counts have their say. Until
// start-up is over, none may.
#pragma once

#include "preload/host_mutex.h"

void open_short_ways(void);

// Zero if every ordinary mutex may go straight to the fast path, and otherwise all ones.
extern __attribute__((visibility("hidden"))) reg32 detour;

// Zero if reader-writer locks are replaced, and nobody is watching them.
extern __attribute__((visibility("hidden"))) reg8 rwlock_detour;

// By a mutex's route byte: its lock, if that is one of ours and nobody is watching. Otherwise null.
extern __attribute__((visibility("hidden"))) regptr unwatched_locks[UINT8_MAX + 1];

static inline uint32_t kind_or_detour(struct mutex *mutex)
{
    return load_relaxed(&mutex->kind) | load_acquire(&detour);
}

static inline const struct lock *unwatched_lock(pthread_mutex_t *host)
{
    return must_stay_with_glibc(host)
               ? NULL
               : load_acquire(&unwatched_locks[load_relaxed(&mutex_in(host)->route)]);
}
