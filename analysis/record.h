// Reading one record (see profiler/format.h). Nothing in it is trusted until it is checked.
#pragma once

#include "profiler/format.h"

struct record {
    char *bytes;
    uint32_t cells;
    bool overflowed;
    bool is_live;        // a program was writing it
    uint64_t read_at_ns; // on CLOCK_MONOTONIC, just before
    uint8_t *types;      // for each cell: the type of the finished entry that starts there, if any
};

// These return null, or what is wrong, such as "is cut short", for the caller to free.
char *load_record(struct record *record, const char *path);
// Takes over `bytes`. After a success every entry is whole, and every reference in it is sound.
char *parse_record(struct record *record, char *bytes, size_t size);

void free_record(struct record *record); // also after a failure

bool is_being_written(const char *path);
// Moves the end of the run up to now. A program that does not lock cannot do so itself.
void note_still_running(const char *path);

bool is_in_forked_child(const struct record *record, const struct thread_entry *thread);
// Whether the thread has a wait under way, and still exists.
bool is_waiting_now(const struct record *record, const struct thread_entry *thread);
// Leaves a note for each such thread of a forked child. One that sleeps in glibc cannot.
void note_still_waiting(const struct record *record, const char *path);

// Notes in the record which of its threads are asleep on a futex, in a wait that it does not show.
void look_for_futexes(const struct record *record, const char *path);

static inline bool is_for_other_waits(unsigned type)
{
    return type >= CONDITION_SITE && type <= SPIN_SITE;
}

static inline bool is_site(unsigned type)
{
    return type == SITE || type == READERS_SITE || is_for_other_waits(type) || type == WAKER_SITE;
}

static inline const struct record_header *header_of(const struct record *record)
{
    return (const struct record_header *)record->bytes;
}

static inline const void *entry_at(const struct record *record, uint32_t number)
{
    return record->bytes + (size_t)number * CELL_SIZE;
}
