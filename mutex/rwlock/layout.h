// The bytes of a reader-writer lock. All zero is unlocked, and it may be moved while it is idle.
//
// Writers queue for a mutex. Its holder, "the writer" in these files, then waits for the readers to
// leave, and releases the lock by releasing the mutex. A read lock is recorded either in a slot of
// its thread's (slots.h) or in the lock's count (counts.h).
#pragma once

#include "mutex/mutex.h"

// As glibc numbers them. Its kind 1 behaves as 0 does.
enum rwlock_kind { READERS_PASS = 0, WRITERS_FIRST = 2 };

enum { UNVISITED, ANNOUNCED, CONFIRMED };

struct rwlock {
    reg64 salt; // tells this lock from any other that has had its address; 0 until a slot needs it
    struct mutex writers;
    uint8_t kind;

    // Not zero if slots may be in use, so that a writer must scan them. A reader sets it before it
    // looks for a writer, and confirms it once inside. A writer clears it before it scans.
    reg8 visited;
    // Readers need no fence, and a writer needs a membarrier. Set by a reader that is inside.
    reg8 unfenced;
    // No writer is inside, and none can enter without another look at the count. Set by a reader
    // that is inside, or by the writer as it waits. Cleared by the writer once it finds no readers.
    reg8 passable;
};

// The mutex leaves three of its words to us.

// The read locks that are in no slot, and the readers that are trying for one.
static inline reg32 *count_of(struct rwlock *rwlock)
{
    return &rwlock->writers.depth;
}

// In the count: a reader has passed the writer since the count was last zero.
#define PASSED (UINT32_C(1) << 31)

// From the top: the generation of the process that last contended for the lock (16 bits), and for
// WRITERS_FIRST the writers that are queueing (16).
static inline reg32 *queue_of(struct rwlock *rwlock)
{
    return &rwlock->writers.condition_waiters;
}

// Advice from readers, on which exclusion does not rest: PATIENT, OVERDUE, or else the time until
// which they pass the writer without holding back.
static inline reg32 *mood_of(struct rwlock *rwlock)
{
    return &rwlock->writers.kind;
}

enum { PATIENT, OVERDUE };

static inline uint32_t writer_of(struct rwlock *rwlock)
{
    return load_acquire(&rwlock->writers.held);
}

// True for as long as any read lock is held, and false while a write lock is.
static inline bool is_open_to_readers(struct rwlock *rwlock)
{
    return load_acquire(&rwlock->passable) || load_acquire(count_of(rwlock)) & PASSED;
}

// They sleep on the mutex's channel, so that its unlock wakes them too.
static inline void wake_readers(struct rwlock *rwlock)
{
    wake_unfenced(&rwlock->writers);
}

// For a reader that has entered with no writer about, or for the writer. Wakes any readers that
// have taken a waiting writer for one that is inside.
static inline void open_to_readers(struct rwlock *rwlock)
{
    if (load_relaxed(&rwlock->passable))
        return;
    store_release(&rwlock->passable, true);
    wake_readers(rwlock);
}

static inline bool is_written_by(struct rwlock *rwlock, const struct thread *thread)
{
    return writer_of(rwlock) == thread->thread_id && !is_open_to_readers(rwlock);
}
