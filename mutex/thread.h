// What the mutex knows about each thread: a record for each dense index.
#pragma once

#include "base/table.h"
#include "mutex/pool.h"

enum { FIRST_BADGE = 1 << 15 };

// Written by its thread alone, unless it says otherwise. Records outlive their threads, and are
// zero after a fork.
struct thread {
    // The mutex that it is entering by bias, or else its identity.
    _Alignas(CACHE_LINE) regptr visiting;
    // Its claims on mutexes (see take.h), or zeros. Only signal handlers use more than one.
    reg64 claims[CLAIM_LIMIT];
    regptr identity;       // the thread pointer of the thread that this record is for
    uint32_t thread_id;    // the kernel's; what a mutex records as its holder
    uint16_t badge;        // FIRST_BADGE + its index, so that zero can mean nobody
    struct reader *reader; // its slots for read locks; null until it needs one

    // Scans do not look at the rest.
    _Alignas(CACHE_LINE) struct borrower borrower;
    reg32 bias_key;      // anyone may clear it, which stops the thread from using any bias
    reg32 bias_era;      // raised after the key is set again
    reg32 suspended_era; // written by anyone: an era in which the thread has seen the key cleared
    reg32 progress;      // counts its acquisitions, for yielding.h
    const struct mutex *starves_for;
    const struct mutex *owes_a_slice_of; // it steps aside once it has unlocked this one
    regptr awaited;     // the variable of its latest condition wait; cleared by whoever destroys it
    reg64 acquisitions; // by all threads that have had this index, where someone counts

    reg64 slice_began_ns; // 0 before its first
    regptr waits_for;     // the mutex, from a passage's first wait until its end
    reg8 is_aside;
    uint8_t collisions; // since its last lull
    uint64_t collided_ns, lull_begins_ns;
};

static inline unsigned index_of(const struct thread *thread)
{
    return thread->badge % FIRST_BADGE;
}

extern __attribute__((visibility("hidden"))) struct table thread_records;

// For an index that has been in use.
static inline struct thread *thread_record(unsigned index)
{
    return table_entry(&thread_records, index);
}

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
