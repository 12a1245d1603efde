// A profile record, version 2. docs/profiling.md describes it, and the command reads it.
//
// A record is a header and then entries, each a whole number of cells. An entry is known by the
// number of its first cell, and refers only to earlier ones; zero refers to none. The program may
// be killed at any moment, so an entry counts only once its type is set, and no counter depends
// on another.
#pragma once

#include "base/registers.h"
#include "symbols/stack.h"
#include "symbols/symbols.h"

#define RECORD_MAGIC "doorway"
#define RECORD_SUFFIX ".record"

enum {
    RECORD_VERSION = 2,
    CELL_SIZE = 64,
    CELL_LIMIT = 1 << 18,
    LOCK_NAME_SIZE = 32,
    THREAD_NAME_SIZE = 16,
    RECORD_TEXT_LIMIT = 1024, // of a path or a command line
    HOLD_LIMIT = 16,          // locks that a thread is known to hold at once
    LONG_HOLD_NS = 100000,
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
    uint64_t unused[5];
};

// A hold or a wait that is under way.
struct claim {
    reg64 lock; // its address, written last; zero if there is no claim
    uint64_t began_ns;
    uint64_t waiters; // the lock's word in profiler/waiters.h at that time
    uint32_t site;
    uint32_t is_timed; // of a wait
};

// Serves one thread after another.
struct thread_entry {
    struct entry entry;
    uint64_t unused;
    uint32_t process_id, thread_id;
    char name[THREAD_NAME_SIZE];
    uint64_t born_ns;
    reg64 seen_ns; // the thread was running then
    uint16_t has_exited;
    reg16 hold_count; // holds from here on are void
    uint32_t threads; // that it has served

    struct claim wait;
    reg64 pulse_ns; // on CLOCK_MONOTONIC: it was still waiting then

    // Of all its threads.
    uint64_t earlier_life_ns; // without the present one
    uint64_t wait_ns;
    uint64_t spun_ns; // the most processor time that the waits can have cost

    struct claim holds[HOLD_LIMIT]; // oldest first
};

_Static_assert(sizeof(struct record_header) == CELL_SIZE &&
                   sizeof(struct origin_entry) == CELL_SIZE &&
                   sizeof(struct times_entry) == CELL_SIZE &&
                   sizeof(struct site_entry) == 2 * (size_t)CELL_SIZE &&
                   sizeof(struct thread_entry) == 10 * (size_t)CELL_SIZE,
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
