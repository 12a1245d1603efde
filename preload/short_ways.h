// Which calls may skip the slow way, on which routes, profiles and counts have their say. Until
// start-up is over, none may.
#pragma once

#include "preload/host_mutex.h"
#include "preload/loader/glibc.h"

void open_short_ways(void);

// Zero if nobody is watching mutexes.
extern __attribute__((visibility("hidden"))) reg8 lock_detour;
// Zero if, besides, every mutex goes to a fast- lock; and otherwise all ones. Nobody steps aside
// after an unlock then.
extern __attribute__((visibility("hidden"))) reg32 unlock_detour;

// Zero if reader-writer locks are replaced, and nobody is watching them.
extern __attribute__((visibility("hidden"))) reg8 rwlock_detour;

// Zero if condition variables are replaced. Then the flag marks those that are not.
extern __attribute__((visibility("hidden"))) reg8 condition_detour;
extern __attribute__((visibility("hidden"))) struct condition_flag stays_with_glibc_flag;

// By a mutex's route byte: its lock, if that is one of ours and nobody is watching. Otherwise null.
extern __attribute__((visibility("hidden"))) regptr unwatched_locks[UINT8_MAX + 1];

// The lock of every mutex, if it is glibc's or a fast- one and only a profile is watching, which
// may skip calls. Otherwise null.
extern __attribute__((visibility("hidden"))) regptr skipping_lock;
// With it, these save a call to glibc().
extern __attribute__((visibility("hidden"))) int (*glibcs_trylock)(pthread_mutex_t *),
    (*glibcs_unlock)(pthread_mutex_t *);

static inline const struct lock *unwatched_lock(pthread_mutex_t *host)
{
    return must_stay_with_glibc(host)
               ? NULL
               : load_acquire(&unwatched_locks[load_relaxed(&mutex_in(host)->route)]);
}

static inline bool is_known_to_be_ours(const pthread_cond_t *condition)
{
    return !load_acquire(&condition_detour) && !has_flag(condition, stays_with_glibc_flag);
}
