// Algorithm state, lent to a mutex while threads are on their way into it.
//
// All who queue for one mutex at one time get the same instance, and no other mutex has it then. An
// idle instance goes to whichever mutex asks next, so memory follows threads, not mutexes.
#pragma once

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

// Also raises the instance's n above `index`.
struct instance *pool_borrow(struct mutex *mutex, const struct lock *lock,
                             struct borrower *borrower, unsigned index);
void pool_return(struct instance *instance, const struct lock *lock, struct borrower *borrower);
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
