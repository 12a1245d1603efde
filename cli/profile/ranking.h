// The records of a run, added up into one row for each mutex, or each family of mutexes.
#pragma once

#include "cli/profile/calls.h"
#include "symbols/stack.h"

// Sums stop at INT64_MAX, so that JSON can hold them.
struct tally {
    uint64_t mutexes, acquisitions, failed_tries, timeouts;
    uint64_t waits, ended_waits, wait_ns, longest_wait_ns;
    uint64_t holds, hold_ns; // estimated from samples
};

// A call stack, which starts at a call to take a mutex.
struct trace {
    const struct call *calls[STACK_DEPTH];
    size_t depth;
    const struct frame *place; // the first that is not a wrapper
    const char *thread;        // null unless the program gave the thread a name
};

// One place in the source that takes a row's mutexes.
struct site {
    struct tally tally;
    struct trace trace; // of those that lead here, the one with the most waiting in one counter
    uint64_t trace_wait_ns;
};

// What a route can say to get some of a row's mutexes.
struct handle {
    const char *symbol; // the mutex's, or that of the function that first uses it; may be null
    const struct binary *binary;
    uint64_t offset; // of the mutex, or of the return address of its first use
};

struct row {
    size_t arrival; // tells rows apart, from 1
    char *name;
    char *symbol;   // demangled; null unless the mutexes are static and have one
    bool is_static; // or else on the heap or a stack
    char *lock;
    struct trace first_use;
    struct tally tally;
    struct catalogue sites; // most waiting first
    struct catalogue handles;
};

struct process {
    uint32_t id;
    char *lock;
    char **command; // null-terminated
};

// All zero is empty.
struct ranking {
    struct list processes;
    struct catalogue rows; // most waiting first
    struct tally total;    // of the rows
    struct tally unranked; // of the mutexes that no row has
    bool overflowed;
    struct catalogue binaries;
    struct catalogue statics; // the row of each static mutex
    struct binary no_binary;
};

// Fails if any of the records is not sound.
void rank_records(struct ranking *ranking, const struct list *paths);

static inline const struct row *row_at(const struct ranking *ranking, size_t rank)
{
    return ranking->rows.list.items[rank];
}

// The frames of a trace from its place outwards. The caller frees the list's array.
struct list frames_from_place(const struct trace *trace);

// Waits that had not ended when the record was read.
uint64_t open_waits(const struct tally *tally);
