// What the mutex knows about each thread: a record for each dense index.
#pragma once

#include "base/registers.h"
#include "base/tuning.h"

#include <stddef.h>

// Written by its thread alone. Records outlive their threads, and are zero after a fork.
struct thread {
    // The mutex whose fast path this thread is in, or null. Others read it to see that one drain.
    _Alignas(CACHE_LINE) regptr visiting;
    regptr identity;    // the thread pointer of the thread that this record is for
    uint32_t thread_id; // the kernel's; what a mutex records as its holder
    uint16_t badge;     // index + 1, so that zero can mean nobody
    uint8_t doubt;      // raised when retries of the fast path fail, and lowered when they succeed
    uint8_t attempts;   // at a Bouncer, modulo LOOK_BACK_ATTEMPTS

    uint64_t turn_began_ns; // since when it has been overtaking a queue

    unsigned queued;       // calls now in a queue; above 1 only through signal handlers
    struct instance *kept; // still borrowed after this thread's last acquisition
    reg64 acquisitions;    // by all threads that have had this index, where someone counts
};

static inline unsigned index_of(const struct thread *thread)
{
    return thread->badge - 1U;
}

extern __attribute__((visibility("hidden"))) struct thread *thread_records;

// Never null, but it is the caller's own only if the identity says so.
extern __attribute__((visibility("hidden"),
                      tls_model("initial-exec"))) _Thread_local struct thread *cached_thread;

void threads_start(void);

// Takes an index on first need.
struct thread *thread_enrol(void);

// The caller's record, or null if it has none: it is new, has exited, or has just forked.
static inline struct thread *enrolled_thread(void)
{
    struct thread *thread = cached_thread;
    return load_relaxed(&thread->identity) == __builtin_thread_pointer() ? thread : NULL;
}

static inline struct thread *this_thread(void)
{
    struct thread *thread = enrolled_thread();
    return thread ? thread : thread_enrol();
}
