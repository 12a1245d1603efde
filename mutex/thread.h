// What the mutex knows about each thread: a record for each dense index.
#pragma once

#include "mutex/pool.h"

#include <stddef.h>

enum { FIRST_BADGE = 1 << 15 };

// Written by its thread alone, but for `awaited`. Records outlive their threads, and are zero after
// a fork.
struct thread {
    // The mutex that it is entering by bias, the slot that it is changing, or else its identity.
    _Alignas(CACHE_LINE) regptr visiting;
    // Its claims on mutexes (see fast_path.h), or zeros. Only signal handlers use more than one.
    reg64 claims[CLAIM_LIMIT];
    regptr identity;       // the thread pointer of the thread that this record is for
    uint32_t thread_id;    // the kernel's; what a mutex records as its holder
    uint16_t badge;        // FIRST_BADGE + its index, so that zero can mean nobody
    struct reader *reader; // its slots for read locks; null until it needs one

    // Other threads hardly ever look at the rest, and so it has a line of its own.
    _Alignas(CACHE_LINE) struct borrower borrower;
    unsigned holds;         // see courtesy.h
    struct instance *crowd; // the queue in which it last had to give up its processor
    uint64_t turn_began_ns; // since when it has kept its processor from threads that wait for one
    bool takes_turns;       // with such threads
    uint8_t releases;       // counted only then
    uint8_t doubt;      // raised when retries of the fast path fail, and lowered when they succeed
    uint8_t vain_spins; // the same for spins on condition variables
    regptr awaited;     // the variable of its latest condition wait, until that is destroyed
    reg64 acquisitions; // by all threads that have had this index, where someone counts
};

static inline unsigned index_of(const struct thread *thread)
{
    return thread->badge - (unsigned)FIRST_BADGE;
}

extern __attribute__((visibility("hidden"))) struct thread *thread_records;

// Never null, but it is the caller's own only if the identity says so.
extern __attribute__((visibility("hidden"),
                      tls_model("initial-exec"))) _Thread_local struct thread *cached_thread;

void threads_start(void);

// Takes an index on first need.
struct thread *thread_enrol(void);

static inline bool is_callers(const struct thread *thread)
{
    return load_relaxed(&thread->identity) == __builtin_thread_pointer();
}

// The caller's record, or null if it has none: it is new, has exited, or has just forked.
static inline struct thread *enrolled_thread(void)
{
    struct thread *thread = cached_thread;
    return is_callers(thread) ? thread : NULL;
}

static inline struct thread *this_thread(void)
{
    struct thread *thread = enrolled_thread();
    return thread ? thread : thread_enrol();
}
