// A profile record, version 3. docs/profile-formats.md describes it, and the command reads it.
//
// A record is a header and then entries, each a whole number of cells. An entry is known by the
// number of its first cell, and refers only to earlier ones; zero refers to none. The program may
// be killed at any moment, so an entry counts only once its type is set, and no counter depends
// on another.
#pragma once

#include "base/registers.h"
#include "symbols/stack.h"
#include "symbols/symbols.h"

#include <stddef.h>

#define RECORD_MAGIC "doorway"
#define RECORD_SUFFIX ".record"

enum {
    RECORD_VERSION = 3,
    CELL_SIZE = 64,
    CELL_LIMIT = 1 << 18,
    LOCK_NAME_SIZE = 32,
    THREAD_NAME_SIZE = 16,
    RECORD_TEXT_LIMIT = 1024, // of a path or a command line
    HOLD_LIMIT = 16,          // locks that a thread is known to hold at once
    LONG_HOLD_NS = 100000,
    PROCESSOR_WORDS = 8,
};

// Times are nanoseconds since the program started, on the clock of profiler/clock.h.
struct record_header {
    char magic[8];
    uint32_t version;
    reg32 cells;      // in use, this header's included
    reg32 overflowed; // an entry found no room

    // Zero in version 1.
    uint32_t processors;  // that the program was allowed at its start
    uint64_t date_ns;     // of its start, on CLOCK_REALTIME
    reg64 zero_ns;        // a time, plus this, is one on CLOCK_MONOTONIC
    reg64 seen_ns;        // the program was running then
    reg64 cpu_ns;         // used until about then, forked children's included
    reg64 unseen_threads; // that got no entry
};

enum entry_type {
    UNFINISHED,
    PROCESS,
    OBJECT,
    STACK,
    ORIGIN,
    COUNTS,
    TIMES, // version 1 has these, and none of those below
    SITE,
    READERS_SITE,
    THREAD,
    // From version 3 on. The first five are site entries without an origin.
    CONDITION_SITE,
    SEMAPHORE_SITE,
    JOIN_SITE,
    SPIN_SITE,
    WAKER_SITE, // of a signal or a post
    EVENTS,
    QUOTA,
    NESTINGS,
    NESTING,
};

struct entry {
    reg16 type; // written last
    uint16_t cells;
    uint32_t checksum; // see checksum_of()
};

struct process_entry {
    struct entry entry;
    uint32_t process_id;
    uint32_t command_size;
    char lock[LOCK_NAME_SIZE];
    char command[]; // arguments, each ended by a zero
};

// The program or a library.
struct object_entry {
    struct entry entry;
    struct build_id build_id;
    char path[];
};

struct address {
    uint32_t object; // or none, and then the offset is the address itself
    uint32_t unused;
    uint64_t offset;
};

struct stack_entry {
    struct entry entry;
    uint64_t depth;
    char thread[THREAD_NAME_SIZE]; // the name of the first that came this way
    struct address returns[];
};

// One static lock, or all other locks that were first used from one stack.
struct origin_entry {
    struct entry entry;
    struct address address; // of a static lock
    uint32_t stack;         // of the first use
    uint32_t is_rwlock;
    char lock[LOCK_NAME_SIZE];
};

// Counters are kept for each thread or processor, and a reader adds them up.
struct counter_key {
    struct entry entry;
    uint32_t origin; // none for the locks that cannot be ranked
    uint32_t stack;  // none for COUNTS
};

struct counts_entry {
    struct counter_key key;
    reg64 mutexes, acquisitions, failed_tries, timeouts; // acquisitions that begin no hold
};

struct times_entry {
    struct counter_key key;
    reg64 waits_begun, waits_ended, wait_ns, longest_wait_ns;
    reg64 holds, hold_ns; // estimates: each sample counts for the acquisitions that it stands for
};

// What came of taking an origin's locks from one call stack.
struct site_entry {
    struct counter_key key;
    reg64 holds, hold_ns, longest_hold_ns;
    // Other threads' waiting during these holds. Readers that hold together are each charged all
    // of it, so one that has only joined others, with the waiters already there, is kept apart.
    reg64 blame_ns, joined_blame_ns;
    reg64 long_blame_ns;                   // the part of both from holds of LONG_HOLD_NS or more
    reg64 waits, wait_ns, longest_wait_ns; // of those that have ended
    reg64 skipped; // holds that were not timed, so that the first three sums are estimates
    uint64_t lane; // one more than that of the only threads that add to this entry, or zero
    uint64_t unused[3];
};

// How well a hold is known.
enum manner {
    EXACT,
    GUESSED, // its site entry is that of an earlier call from the same place, whose callers may
             // differ
    SKIPPED, // besides, began_ns is only the last time that its thread read the clock
};

// A hold or a wait that is under way.
struct claim {
    reg64 lock; // its address, written last; zero if there is no claim
    uint64_t began_ns;
    uint64_t
        waiters; // the lock's word in profiler/waiters.h at that time; see waits.c and claims.c
    uint32_t site;
    uint8_t is_timed; // of a wait
    uint8_t manner;
    uint16_t weight; // the skipped holds that this one stands for
};

// Serves one thread after another. Together they are a lane.
struct thread_entry {
    struct entry entry;
    uint64_t unused;
    uint32_t process_id, thread_id;
    char name[THREAD_NAME_SIZE];
    uint64_t born_ns; // as a user of locks; NEVER until it is one
    reg64 seen_ns;    // the thread was running then
    uint16_t has_exited;
    reg16 hold_count; // holds from here on are void
    uint32_t threads; // that it has served, and that used locks

    struct claim wait;
    reg64 pulse_ns; // on CLOCK_MONOTONIC: it was still waiting then

    // Of all its threads.
    uint64_t earlier_life_ns; // without the present one
    uint64_t wait_ns;
    uint64_t spun_ns; // the most processor time that the waits can have cost

    struct claim holds[HOLD_LIMIT]; // oldest first

    // Version 2 ends here.
    uint64_t started_ns;
    uint32_t creator; // a thread id, or zero
    uint32_t lane;
    // The command's: how often it has looked, and found the lane asleep on a futex of its own.
    uint64_t looks, futex_looks;
    uint64_t spare[4];
    uint64_t processors[PROCESSOR_WORDS]; // a bit for each that the lane could use, of late
};

#define NEVER UINT64_MAX

// The log of events has levels, each a ring. A level takes every wait that lasts its grain, and one
// shorter wait for each grain of their time. So the finer ones have the latest detail, and the
// coarser ones the whole run.
enum { LEVELS = 4, RING_PAGES = 256, PAGE_EVENTS = 63 };

static inline uint64_t grain_of(unsigned level)
{
    return (uint64_t)LONG_HOLD_NS << 5 * level;
}

enum event_kind {
    NO_EVENT,
    WAIT_EVENT,
    LIFE,      // of a thread that has exited
    LAST_LIFE, // of the thread that ended the program
    CPU_TIME,  // the header's cpu_ns at that time
};

enum waking {
    WOKE_ONE,
    WOKE_ALL,
    GAVE_BACK, // a post to the semaphore that its thread had taken last
};

struct event {
    uint64_t began_ns, ended_ns;
    uint64_t amount_ns; // the waiting that it stands for, or else processor time
    union {
        struct {
            uint64_t woken_ns; // when the other thread let it go
            union {
                uint64_t held_ns; // by the other thread, of a mutex or rwlock
                uint64_t address; // of anything else
            };
        };
        char name[THREAD_NAME_SIZE]; // of a life
    };
    union {
        uint32_t site;
        uint32_t sleeps; // in a life
    };
    uint32_t thread, other; // ids. The other ended the wait, or began the life
    uint32_t others_site;
    uint32_t outer_site; // of the lock that the waiter took last, and held meanwhile
    uint16_t lane;
    uint8_t waking;
    reg8 kind; // written last
};

struct events_entry {
    struct entry entry;
    uint64_t level;
    uint64_t unused[6];
    struct event events[PAGE_EVENTS]; // in no order
};

// What the program's control group allowed it at its start.
struct quota_entry {
    struct entry entry;
    uint64_t milliprocessors;
};

// A record with this entry has one of the next kind for each way in which locks were nested.
struct nestings_entry {
    struct entry entry;
    uint64_t unused;
    reg32 cells;      // that those take
    reg32 is_partial; // some are missing
};

// The locks that a thread held, and then the one for which it would have waited.
struct nesting_entry {
    struct entry entry;
    uint64_t count;
    struct nested_lock {
        uint64_t identity; // of one lock, in one process, for one life
        uint64_t site;
    } locks[];
};

_Static_assert(sizeof(struct record_header) == CELL_SIZE &&
                   sizeof(struct origin_entry) == CELL_SIZE &&
                   sizeof(struct times_entry) == CELL_SIZE &&
                   sizeof(struct site_entry) == 2 * (size_t)CELL_SIZE &&
                   offsetof(struct thread_entry, started_ns) == 10 * (size_t)CELL_SIZE &&
                   sizeof(struct thread_entry) == 12 * (size_t)CELL_SIZE &&
                   sizeof(struct event) == CELL_SIZE,
               "the layout is a promise");

// 32-bit FNV-1a, from the type and over all that follows `struct entry` but what changes.
static inline uint32_t checksum_of(const struct entry *entry, enum entry_type type)
{
    size_t size = type >= COUNTS ? sizeof(struct counter_key) : (size_t)entry->cells * CELL_SIZE;
    uint32_t sum = UINT32_C(2166136261) ^ type;
    for (size_t i = sizeof *entry; i < size; i++)
        sum = (sum ^ ((const uint8_t *)entry)[i]) * UINT32_C(16777619);
    return sum;
}
