// A row of the ranking: one lock, or one family of locks, and the places that take it.
#pragma once

#include "analysis/gain.h"
#include "analysis/sites.h"

// What a route can say to get some of a row's mutexes.
struct handle {
    const char *symbol; // the mutex's, or that of the function that first uses it; may be null
    const struct binary *binary;
    uint64_t offset; // of the mutex, or of the return address of its first use
};

struct row {
    size_t rank; // from 1; until the rows are sorted, the order of their arrival
    char *name;
    char *symbol;   // demangled; null unless the locks are static and have one
    bool is_static; // or else on the heap or a stack
    bool is_rwlock;
    char *lock;
    const struct trace *first_use;
    struct tally tally;
    struct tally readers, writers; // the parts of it that have a site
    struct catalogue sites;        // most waiting first
    struct catalogue handles;
    struct gain gain;
};

// All zero is empty.
struct rows {
    struct catalogue all;     // the most to gain first, and then the most waiting
    struct catalogue statics; // the row of each static lock
    struct list unused;
};

// What a record says of the locks that share an origin.
struct origin {
    const struct binary *binary; // null unless it is one static lock
    uint64_t offset;
    const char *lock;
    bool is_rwlock;
    const struct trace *first_use;
};

struct row *row_of(struct rows *rows, const struct origin *origin);
// `trace` may be null.
void add_to_row(struct row *row, const struct trace *trace, bool reading,
                const struct tally *tally);

// Once all is added: makes the sums, and shares out the blame.
void settle_rows(struct rows *rows);
// A sample that was interrupted can make an estimate longer than one lock can be held in all. This
// cuts it to `most_ns`, and returns by how much.
uint64_t bound_hold_time(struct row *row, uint64_t most_ns);
// Once they have their gains.
void sort_rows(struct rows *rows);
void free_rows(struct rows *rows);
