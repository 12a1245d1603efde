// doorway's locks, for a program that links them. Linking interposes nothing.
//
// Unless it says otherwise, a function that returns int returns 0 or an errno value: EINVAL for a
// null pointer or a number out of range, and ENOMEM from a create. A call that fails changes
// nothing. Destroying null does nothing.
#ifndef DOORWAY_H
#define DOORWAY_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

// A mutex on any of the locks. It is not recursive, and any thread may unlock it.
typedef struct doorway_mutex doorway_mutex;

// The names of the locks, from position 0, then null.
const char *doorway_lock_name(unsigned position);

// EINVAL if there is no such lock. Letter case and surrounding white space are ignored, and `_` may
// stand for `-`.
int doorway_mutex_create(doorway_mutex **mutex, const char *lock_name);
// EBUSY if it is held.
int doorway_mutex_destroy(doorway_mutex *mutex);
int doorway_mutex_lock(doorway_mutex *mutex);
// EBUSY if it is held. It may have to wait out another thread's entry.
int doorway_mutex_trylock(doorway_mutex *mutex);
// ETIMEDOUT once that long has passed on the monotonic clock.
int doorway_mutex_timedlock(doorway_mutex *mutex, uint64_t timeout_ns);
// EPERM if it is not held.
int doorway_mutex_unlock(doorway_mutex *mutex);

// A reader-writer lock whose writers queue in any of the locks. A thread may hold any number of
// read locks, and any thread may unlock.
typedef struct doorway_rwlock doorway_rwlock;

// The name is as for a mutex.
int doorway_rwlock_create(doorway_rwlock **rwlock, const char *lock_name);
// EBUSY if it is held.
int doorway_rwlock_destroy(doorway_rwlock *rwlock);
// EDEADLK for the thread that holds it for writing.
int doorway_rwlock_read(doorway_rwlock *rwlock);
int doorway_rwlock_write(doorway_rwlock *rwlock);
// EBUSY if they would have to wait.
int doorway_rwlock_tryread(doorway_rwlock *rwlock);
int doorway_rwlock_trywrite(doorway_rwlock *rwlock);
// EDEADLK as above, or ETIMEDOUT once that long has passed on the monotonic clock.
int doorway_rwlock_timedread(doorway_rwlock *rwlock, uint64_t timeout_ns);
int doorway_rwlock_timedwrite(doorway_rwlock *rwlock, uint64_t timeout_ns);
// EPERM if it is not held.
int doorway_rwlock_unlock(doorway_rwlock *rwlock);

// The calling thread's index: the lowest that was free when it first needed one. It is free again
// when the thread exits.
unsigned doorway_thread_index(void);

// A Bouncer. Of n visitors at most one stops, at most n-1 go right and at most n-1 go down.
typedef struct doorway_bouncer doorway_bouncer;
typedef enum { DOORWAY_STOP, DOORWAY_RIGHT, DOORWAY_DOWN } doorway_direction;

int doorway_bouncer_create(doorway_bouncer **bouncer);
void doorway_bouncer_destroy(doorway_bouncer *bouncer);
// Ids are not zero, and visitors that overlap need distinct ones.
int doorway_bouncer_visit(doorway_bouncer *bouncer, uint32_t id, doorway_direction *direction);
// For the visitor that stopped, or for anyone while no visit is under way.
int doorway_bouncer_reopen(doorway_bouncer *bouncer);

// A triangle of Bouncers. No two visitors stop at one cell, and k visitors stop within the first
// k(k+1)/2 cells.
typedef struct doorway_grid doorway_grid;

// `side` is from 1 to 1024. That many visitors are sure to stop.
int doorway_grid_create(doorway_grid **grid, unsigned side);
void doorway_grid_destroy(doorway_grid *grid);
// Ids are as for a Bouncer. ENOSPC if the visitor falls off the edge, which may shut more cells.
int doorway_grid_walk(doorway_grid *grid, uint32_t id, unsigned *cell);
// Reopens every cell. No walk may be under way.
int doorway_grid_reopen(doorway_grid *grid);

// l-exclusion: a lock that admits up to l threads. Each passes an index of its own, below
// `threads`.
typedef struct doorway_exclusion doorway_exclusion;

// 1 <= l <= threads <= 32768.
int doorway_exclusion_create(doorway_exclusion **exclusion, unsigned threads, unsigned l);
// EBUSY if an index is in use.
int doorway_exclusion_destroy(doorway_exclusion *exclusion);
// EBUSY if the index is in use.
int doorway_exclusion_enter(doorway_exclusion *exclusion, unsigned index);
// The same, or ETIMEDOUT once that long has passed on the monotonic clock.
int doorway_exclusion_timedenter(doorway_exclusion *exclusion, unsigned index, uint64_t timeout_ns);
// EPERM if the index is not in use.
int doorway_exclusion_leave(doorway_exclusion *exclusion, unsigned index);

// Bounded timestamps: a label for each index, 0 at first and always below 3^(threads-1). The
// current labels are totally ordered as long as they are taken one at a time.
typedef struct doorway_timestamps doorway_timestamps;

// `threads` is from 1 to 41.
int doorway_timestamps_create(doorway_timestamps **timestamps, unsigned threads);
void doorway_timestamps_destroy(doorway_timestamps *timestamps);
// Gives the index a label later than all the others. EDOM if takers that overlapped have left a
// cycle, so that there is no such label.
int doorway_timestamps_take(doorway_timestamps *timestamps, unsigned index, uint64_t *label);
int doorway_timestamps_read(const doorway_timestamps *timestamps, unsigned index, uint64_t *label);
// Returns -1 if label a is earlier than b, 1 if it is later, and 0 if they are the same.
int doorway_label_compare(uint64_t a, uint64_t b);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
