// What an n-thread lock is to the rest of doorway. docs/adding-a-lock.md walks through one.
#pragma once

#include "base/wait.h"

// The thread that runs an algorithm.
struct caller {
    unsigned index;      // i: no other thread in this instance has it
    const reg64 *census; // n is its low 16 bits
    struct waiter *waiter;
};

// n: above the index of every thread in this instance. A thread raises it before its first step,
// so it can grow between any two reads. It falls only while the instance is idle.
static inline unsigned thread_count(const struct caller *caller)
{
    return (uint16_t)load_relaxed(caller->census);
}

// What an algorithm guarantees beyond exclusion and freedom from deadlock. Each implies the last.
enum promise { PROMISE_NO_DEADLOCK, PROMISE_NO_STARVATION, PROMISE_FIRST_COME_FIRST_SERVED };

struct algorithm {
    enum promise promise;
    const char *summary; // these two are for `doorway list`
    const char *cost;

    // The state starts as zero bytes, with room for a power of two of threads.
    size_t fixed_size;
    size_t size_per_thread;
    // For a lock in a file of its own that serves only so many, as Peterson's serves two; else 0.
    unsigned max_threads;

    // Returns false, at once, when a wait gives up. The caller then calls withdraw.
    bool (*lock)(void *state, const struct caller *caller);
    void (*unlock)(void *state, const struct caller *caller);
    // Leaves from inside any wait of lock. It never waits itself. If it can leave from any
    // step, as those of the load/store locks here can, then so can a longjmp.
    void (*withdraw)(void *state, const struct caller *caller);
};

static inline size_t state_size(const struct algorithm *algorithm, unsigned threads)
{
    return algorithm->fixed_size + algorithm->size_per_thread * threads;
}
