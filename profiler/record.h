// The record that this program writes: a shared mapping of a file, so that it outlasts a SIGKILL.
// Forked children go on writing to it, and a program that is executed starts its own.
//
// Nothing here waits for another thread, which might have been interrupted, forked away or killed.
// Threads that race may each add the same entry, and the reader merges them.
#pragma once

#include "profiler/format.h"

// Ends the program if the directory cannot take a record. The file stays locked while it is mapped.
void record_start(const char *directory);

extern __attribute__((visibility("hidden"))) struct record_header *record_header;

// Zeroed memory that forked children share, as they do the record. Ends the program if there is
// none.
void *map_shared_with_children(size_t size);

// Returns zeroed room for an entry of `size` bytes, or null if the record is full.
void *record_reserve(size_t size);
// Finishes the entry, files it under `key`, and returns its number.
uint32_t record_commit(struct entry *entry, enum entry_type type, uint64_t key);

// The number of the entry that is filed under `key`, or zero.
uint32_t record_find(uint64_t key);

static inline void *record_entry(uint32_t number)
{
    return (char *)record_header + (size_t)number * CELL_SIZE;
}

// A name for an origin's entry that fits in a mutex. It is never zero. Past some 60,000 origins it
// may stand for none, as does a tag that a mutex in a mapped file has kept from another run.
uint16_t tag_for(uint32_t origin);
uint32_t origin_tagged(uint16_t tag);
