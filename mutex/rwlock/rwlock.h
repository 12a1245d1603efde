// A reader-writer lock whose readers write nothing shared, on top of any n-thread algorithm:
//
//   read:   my slot = the lock;  fence;  if there is a writer, empty the slot and wait
//   write:  lock the mutex;      fence;  wait until no slot shows the lock
//
// Where writes are rare, readers skip their fence and the writer runs it for them by membarrier.
// That is the passive lock of Liu, Zhang and Chen (2014), with the rule for backing off of Dice and
// Kogan's BRAVO (2019). Unlike those, it lets readers pass a writer that is only waiting.
//
// These functions return what their pthread namesakes do. A deadline may be null, and a free lock
// is taken whatever it says. One lock must always be used with the same `struct lock`.
#pragma once

#include "mutex/rwlock/slots.h"

// Once, after mutex_start.
void rwlocks_start(void);

int rwlock_read(struct rwlock *rwlock, struct thread *self, const struct deadline *deadline);
int rwlock_tryread(struct rwlock *rwlock, struct thread *self);
// Fails where rwlock_read would wait. Unlike a try, it does so for a writer that is only waiting.
bool rwlock_read_at_once(struct rwlock *rwlock, struct thread *self);
int rwlock_write(struct rwlock *rwlock, const struct lock *lock, struct thread *self,
                 const struct deadline *deadline);
int rwlock_trywrite(struct rwlock *rwlock, const struct lock *lock, struct thread *self);
// Any thread may release either kind. EPERM if the lock is not held.
int rwlock_unlock(struct rwlock *rwlock, struct thread *self);

// A hint, unless the caller knows that no call is under way.
bool rwlock_is_held(struct rwlock *rwlock);

// For the holder of the writers' mutex that is not going to write after all.
void withdraw_writer(struct rwlock *rwlock);

// The fast paths, for a caller that falls back on the functions above. Like take_by_bias, they fail
// if `self` is not the caller's own record.

enum unfenced_entry { NOT_TRIED, ENTERED, MUST_UNLOCK };

__attribute__((always_inline)) static inline enum unfenced_entry
read_unfenced(struct rwlock *rwlock, struct thread *self)
{
    if (!likely(load_acquire(&rwlock->unfenced)) || !likely(self->reader))
        return NOT_TRIED;
    struct place place = place_of(rwlock);
    if (!fill_slot(own_slot(self, place), place.key, self))
        return NOT_TRIED;
    compiler_fence(); // our slot before `unfenced`; a writer makes it a real fence by membarrier
    return likely(load_acquire(&rwlock->unfenced)) ? ENTERED : MUST_UNLOCK;
}

int release_claimed_slot(struct rwlock *rwlock, struct thread *self, struct slot *slot);

// Null unless the caller's slot shows the lock. It then calls one of the next two.
__attribute__((always_inline)) static inline struct slot *begin_release(struct rwlock *rwlock,
                                                                        struct thread *self)
{
    if (!likely(self->reader))
        return NULL;
    struct place place = place_of(rwlock);
    struct slot *slot = own_slot(self, place);
    if (!begin_change(slot, self))
        return NULL;
    if (likely(load_relaxed(&slot->key) == place.key))
        return slot;
    end_change(self);
    return NULL;
}

int unlock_without_a_slot(struct rwlock *rwlock, struct thread *self);

__attribute__((always_inline)) static inline int
release_slot(struct rwlock *rwlock, struct thread *self, struct slot *slot)
{
    empty_slot(slot);
    if (is_claimed(slot))
        return release_claimed_slot(rwlock, self, slot);
    end_change(self);
    return 0;
}

void release_to_the_queue(struct rwlock *rwlock);

// For the holder of the writers' mutex, or a thread that acts for it.
static inline void release_writer(struct rwlock *rwlock)
{
    if (!likely(rwlock->kind == READERS_NEXT && !queued(rwlock, QUEUED_READERS))) {
        release_to_the_queue(rwlock);
        return;
    }
    mutex_unlock(&rwlock->writers);
    wake_unfenced(rwlock);
}

// For the holder of the writers' mutex. Returns whether it must scan the slots.
static inline bool announce_writer(struct rwlock *rwlock)
{
    bool visited = load_relaxed(&rwlock->visited);
    if (!likely(!visited))
        store_relaxed(&rwlock->visited, UNVISITED);
    fence(); // the mutex's `held` and `visited` before the slots, the count and `visited`
    return visited || load_acquire(&rwlock->visited);
}

// What follows it. Releases the mutex if it fails.
int shut_out_readers(struct rwlock *rwlock, struct thread *self, bool scans,
                     const struct deadline *deadline);

// Both of those. A lock that nobody reads costs one fence.
__attribute__((always_inline)) static inline int
begin_writing(struct rwlock *rwlock, struct thread *self, const struct deadline *deadline)
{
    bool scans = announce_writer(rwlock);
    uint32_t count = load_acquire(count_of(rwlock));
    if (!likely(!(scans | count | load_relaxed(&rwlock->passable) | queued(rwlock, READERS_TURN))))
        return shut_out_readers(rwlock, self, scans, deadline);
    return 0;
}
