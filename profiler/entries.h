// Finds the record's entry for a thing, and makes it on first need.
#pragma once

#include "locks/table.h"
#include "profiler/record.h"

void entries_start(void);

void enter_process(const struct lock *lock, char *const arguments[]);

// A lock of the host's.
struct subject {
    const void *address;
    const struct lock *lock; // what it runs on
    bool is_rwlock;
};

// The threads in the first slots (see threads.h) have site entries of their own, and so can add to
// them with plain stores. The others share one for each processor.
enum { OWN_SHARDS = 16 };

// These return an entry's number, or zero if the record is full.
uint32_t enter_stack(const struct stack *stack);
uint32_t enter_origin(const struct subject *subject, uint32_t stack); // of its first use
uint32_t enter_site(enum entry_type type, uint16_t tag, uint32_t stack, uint32_t slot_of_thread);

// Later stacks are shallow, so that recursion cannot fill the record.
unsigned affordable_depth(void);

// Stands in for the counters that a full record has no room for.
extern __attribute__((visibility("hidden"))) struct site_entry unread_counters;

static inline void *counters_at(uint32_t number)
{
    return number ? record_entry(number) : &unread_counters;
}

struct counts_entry *counts_for(uint16_t tag,
                                uint32_t slot_of_thread); // of an origin, or zero for none
