// Algorithm state, lent to a mutex while threads are on their way into it.
//
// All who queue for one mutex at one time get the same instance, and no other mutex has it then. An
// idle instance goes to whichever mutex asks next, so memory follows threads, not mutexes.
#pragma once

#include "idmap/indices.h"
#include "locks/table.h"
#include "mutex/layout.h"

struct instance {
    // From the top: a generation (32 bits), the number of borrowers (16), the algorithm's n (16).
    _Alignas(CACHE_LINE) reg64 census;
    regptr mutex; // whose it is; written by the claimant before it publishes the handle
    // Null if memory has run out. Such a bare instance has no state, and so no queue.
    const struct algorithm *algorithm;
    void *state;
    bool *entered; // private to thread k: it is in the algorithm, so a signal handler must not be
    uint32_t id;
    bool may_be_kept;

    // Hints about the queue, for lookout.h and courtesy.h.
    _Alignas(CACHE_LINE) reg32 served;
    reg16 displaced[PROCESSOR_HINTS];
};

// One thread's dealings with the pool.
struct borrower {
    struct instance *kept; // still borrowed after its last acquisition
    unsigned queued;       // calls now in a queue; above 1 only through signal handlers
};

void pool_start(void);

// The mutex has no other bits to spare, so its tag lies between the two halves of the handle.
#define TAG_UNIT ((uint64_t)INSTANCE_LIMIT)
#define TAG_BITS (UINT16_MAX * TAG_UNIT)

static inline uint64_t handle_of(const struct instance *instance)
{
    return load_relaxed(&instance->census) >> 32 << 32 | instance->id;
}

// The out-of-line halves of the next two.
struct instance *pool_borrow_anew(struct mutex *mutex, const struct algorithm *algorithm,
                                  unsigned index, struct instance *spare);
void pool_let_go(struct instance *instance);

// Also raises the instance's n above `index`.
//
// A plain lock queues on every acquisition, so its threads keep their last instance. A signal
// handler leaves that one alone: the call that it interrupted may be using it.
static inline struct instance *pool_borrow(struct mutex *mutex, const struct lock *lock,
                                           struct borrower *borrower, unsigned index)
{
    borrower->queued++;
    compiler_fence(); // `queued` before `kept`, for a signal handler
    struct instance *kept = likely(borrower->queued == 1) ? borrower->kept : NULL;
    if (kept) {
        borrower->kept = NULL;
        if (likely(load_relaxed(&kept->mutex) == mutex &&
                   (load_relaxed(&mutex->instance) & ~TAG_BITS) == handle_of(kept)))
            return kept;
    }
    return pool_borrow_anew(mutex, lock->algorithm, index, kept);
}

// To keep an instance pins its n, so one that counts threads that have gone is not worth keeping.
static inline void pool_return(struct instance *instance, const struct lock *lock,
                               struct borrower *borrower)
{
    if (likely(borrower->queued == 1 && !lock->fast && instance->may_be_kept &&
               (uint16_t)load_relaxed(&instance->census) <= index_bound()))
        borrower->kept = instance;
    else
        pool_let_go(instance);
    compiler_fence(); // `kept` before `queued`, for a signal handler
    borrower->queued--;
}

// For a thread that has gone.
void pool_settle(struct borrower *borrower);

// For a borrower under a fast- lock: those who come from now on form a new queue.
void pool_detach(struct mutex *mutex, const struct instance *instance);

// A hint: how many threads have borrowed an instance for this mutex.
unsigned pool_queue_length(const struct mutex *mutex);

// For the interface above: a number that stays with the mutex, in bytes that glibc ignores. It is
// zero at first. tag_once returns false if the mutex has one already.
uint16_t tag_of(const struct mutex *mutex);
bool tag_once(struct mutex *mutex, uint16_t tag);
