// Algorithm state, lent to a mutex while threads are on their way into it.
//
// All who queue for one mutex at one time get the same instance, and no other mutex has it then. An
// idle instance goes to whichever mutex asks next, so memory follows threads, not mutexes.
#pragma once

#include "idmap/indices.h"
#include "locks/algorithm.h"
#include "mutex/layout.h"

// Each has a line to itself, since a plain lock writes it twice for every acquisition.
struct seat {
    _Alignas(CACHE_LINE) reg8 entered; // its thread is in the algorithm
};

struct instance {
    // From the top: a generation (32 bits), the number of borrowers (16), the algorithm's n (16).
    _Alignas(CACHE_LINE) reg64 census;
    // The claimant writes these two before it publishes the handle.
    regptr mutex; // whose it is
    reg64 older;  // the handle of the instance that the mutex had until it was detached, or 0
    const struct algorithm *algorithm;
    void *state;
    struct seat *seats; // one for each thread
    uint32_t capacity;  // in threads
    uint32_t id;

    _Alignas(CACHE_LINE) reg64 detached; // its handle, if the mutex has gone on without it
    reg32 served;                        // counts heads, under a fast- lock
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

static inline uint64_t pool_borrowers(const struct instance *instance)
{
    return (uint16_t)(load_relaxed(&instance->census) >> 16);
}

// The out-of-line halves of the next three.
struct instance *pool_borrow_anew(struct mutex *mutex, const struct algorithm *algorithm,
                                  unsigned index, struct instance *spare);
void pool_let_go(struct instance *instance);
bool pool_has_entered_older(const struct instance *instance, unsigned index);

// Also raises the instance's n above `index`. Null if there is no memory for one.
//
// A plain lock queues on every acquisition, so its threads keep their last instance. A signal
// handler leaves that one alone: the call that it interrupted may be using it.
static inline struct instance *pool_borrow(struct mutex *mutex, const struct algorithm *algorithm,
                                           struct borrower *borrower, unsigned index)
{
    bool is_outermost = borrower->queued++ == 0;
    compiler_fence(); // `queued` before `kept`, for a signal handler
    struct instance *kept = likely(is_outermost) ? borrower->kept : NULL;
    if (kept) {
        borrower->kept = NULL;
        if (likely(load_relaxed(&kept->mutex) == mutex &&
                   (load_relaxed(&mutex->instance) & ~TAG_BITS) == handle_of(kept)))
            return kept;
    }
    return pool_borrow_anew(mutex, algorithm, index, kept);
}

// To keep an instance pins its n, so one that counts threads that have gone is not worth keeping.
static inline void pool_return(struct instance *instance, struct borrower *borrower, bool keep)
{
    if (likely(instance && keep && borrower->queued == 1 && instance->id < INSTANCES_KEPT &&
               (uint16_t)load_relaxed(&instance->census) <= index_bound()))
        borrower->kept = instance;
    else if (instance)
        pool_let_go(instance);
    compiler_fence(); // `kept` before `queued`, for a signal handler
    borrower->queued--;
}

// Whether the thread is in this queue, or in the one that it replaces.
static inline bool pool_has_entered(const struct instance *instance, unsigned index)
{
    return load_relaxed(&instance->seats[index].entered) ||
           (load_relaxed(&instance->older) && pool_has_entered_older(instance, index));
}

// For the head: whether the queue that this one replaces has yet to drain.
bool pool_has_older_waiters(struct instance *instance);

// False if nobody can be in the mutex's queue, as in the child of a fork.
bool pool_may_serve(const struct mutex *mutex);

// For a thread that has gone.
void pool_settle(struct borrower *borrower);

// For a borrower: those who come from now on form a new queue. The pool does this itself when an
// instance is too small for a thread.
void pool_detach(struct mutex *mutex, struct instance *instance);

// For a borrower, also one that got none: whether the mutex has since been initialised again.
bool pool_finds_a_new_mutex(const struct mutex *mutex, const struct instance *instance);

// For the interface above: a number that stays with the mutex, in bytes that glibc ignores. It is
// zero at first. tag_once returns false if the mutex has one already.
static inline uint16_t tag_of(const struct mutex *mutex)
{
    return (uint16_t)(load_acquire(&mutex->instance) / TAG_UNIT);
}

bool tag_once(struct mutex *mutex, uint16_t tag);
