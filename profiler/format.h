// A profile record, version 1. docs/profiling.md describes it, and the command reads it.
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
    RECORD_VERSION = 1,
    CELL_SIZE = 64,
    CELL_LIMIT = 1 << 18,
    LOCK_NAME_SIZE = 32,
    THREAD_NAME_SIZE = 16,
    RECORD_TEXT_LIMIT = 1024, // of a path or a command line
};

struct record_header {
    char magic[8];
    uint32_t version;
    reg32 cells;      // in use, this header's included
    reg32 overflowed; // an entry found no room
    uint32_t unused[11];
};

enum entry_type { UNFINISHED, PROCESS, OBJECT, STACK, ORIGIN, COUNTS, TIMES };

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

// One static mutex, or all other mutexes that were first used from one stack.
struct origin_entry {
    struct entry entry;
    struct address address; // of a static mutex
    uint32_t stack;         // of the first use
    uint32_t unused;
    char lock[LOCK_NAME_SIZE];
};

// The last two are kept for each processor, and a reader adds them up.
struct counter_key {
    struct entry entry;
    uint32_t origin; // none for the mutexes that stay with glibc
    uint32_t stack;  // none for COUNTS
};

struct counts_entry {
    struct counter_key key;
    reg64 mutexes, acquisitions, failed_tries, timeouts;
};

struct times_entry {
    struct counter_key key;
    reg64 waits_begun, waits_ended, wait_ns, longest_wait_ns;
    reg64 holds, hold_ns; // estimates: each sample counts for the acquisitions that it stands for
};

_Static_assert(sizeof(struct record_header) == CELL_SIZE &&
                   sizeof(struct origin_entry) == CELL_SIZE &&
                   sizeof(struct times_entry) == CELL_SIZE,
               "the layout is a promise");

// 32-bit FNV-1a, from the type and over all that follows `struct entry` but the counters.
static inline uint32_t checksum_of(const struct entry *entry, enum entry_type type)
{
    size_t size = type >= COUNTS ? sizeof(struct counter_key) : (size_t)entry->cells * CELL_SIZE;
    uint32_t sum = UINT32_C(2166136261) ^ type;
    for (size_t i = sizeof *entry; i < size; i++)
        sum = (sum ^ ((const uint8_t *)entry)[i]) * UINT32_C(16777619);
    return sum;
}
