// The bytes of a reader-writer lock. All zero is unlocked, and it may be moved while it is idle.
//
// Writers queue for a mutex. Its holder, "the writer" in these files, then waits for the readers to
// leave, and releases the lock by releasing the mutex. A read lock is recorded either in a slot of
// its thread's (slots.h) or in the lock's count (counts.h).
#pragma once

#include "mutex/mutex.h"

// As glibc numbers them. Each kind is named for those who go first when a writer unlocks.
enum rwlock_kind {
    READERS_NEXT, // and readers pass a writer that is only waiting
    WRITERS_NEXT, // likewise
    WRITERS_FIRST // and no reader passes a writer
};

enum { UNVISITED, ANNOUNCED, CONFIRMED };

struct rwlock {
    reg64 salt; // tells this lock from any other that has had its address; 0 until that matters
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

// Who waits, so that they go in glibc's order. Exclusion does not rest on it.
static inline reg32 *queue_of(struct rwlock *rwlock)
{
    return &rwlock->writers.condition_waiters;
}

enum {
    // How many writers wait for the mutex. READERS_NEXT does not count them.
    ONE_WRITER = 1,
    QUEUED_WRITERS = 0xffff * ONE_WRITER,
    // How many readers wait for a writer to leave, as far as there is room to count them.
    ONE_READER = 1 << 16,
    QUEUED_READERS = 0x3f * ONE_READER,
    // Set by an unlock that leaves no writer queued. The queued readers then go before any writer,
    // and no others join them. The last of them clears it.
    READERS_TURN = 1 << 22,
    // The rest is the generation of the process in which they wait.
    GENERATION_SHIFT = 23,
};

// Advice too: until when readers pass a waiting writer without holding back (hold_back.h).
static inline reg32 *passing_of(struct rwlock *rwlock)
{
    return &rwlock->writers.kind;
}

static inline uint32_t queued(struct rwlock *rwlock, uint32_t bits)
{
    return load_relaxed(queue_of(rwlock)) & bits;
}

static inline uint32_t writer_of(struct rwlock *rwlock)
{
    return load_acquire(&rwlock->writers.held);
}

// True for as long as any read lock is held, and false while a write lock is.
static inline bool is_open_to_readers(struct rwlock *rwlock)
{
    return load_acquire(&rwlock->passable) || load_acquire(count_of(rwlock)) & PASSED;
}

// A reader sleeps on the lock's own channel while it waits for one writer. Behind queued writers it
// sleeps on the queue's, so that it is woken after the last of them and not after each.
static inline void wake_readers(struct rwlock *rwlock)
{
    fence(); // what lets them in before the look for sleepers
    wake(rwlock);
    wake(queue_of(rwlock));
}

static inline void wake_passing_readers(struct rwlock *rwlock)
{
    if (likely(rwlock->kind == READERS_NEXT))
        wake_unfenced(rwlock);
    else if (rwlock->kind == WRITERS_NEXT)
        wake_readers(rwlock);
}

// The channel of a writer that waits for the readers' turn to end.
static inline const void *end_of_turn(struct rwlock *rwlock)
{
    return &rwlock->kind;
}

// For a reader that has entered with no writer about, or for the writer. Wakes any readers that
// have taken a waiting writer for one that is inside.
static inline void open_to_readers(struct rwlock *rwlock)
{
    if (load_relaxed(&rwlock->passable))
        return;
    store_release(&rwlock->passable, true);
    wake_passing_readers(rwlock);
}

static inline bool is_written_by(struct rwlock *rwlock, const struct thread *thread)
{
    return writer_of(rwlock) == thread->thread_id && !is_open_to_readers(rwlock);
}
