// Finds the record's entry for a thing, and makes it on first need.
#pragma once

#include "locks/table.h"
#include "profiler/format.h"

void enter_process(const struct lock *lock, char *const arguments[]);

// A lock of the host's.
struct subject {
    const void *address;
    const struct lock *lock; // what it runs on
    bool is_rwlock;
};

// These return an entry's number, or zero if the record is full.
uint32_t enter_stack(const struct stack *stack);
uint32_t enter_origin(const struct subject *subject, uint32_t stack); // of its first use
uint32_t enter_site(uint16_t tag, uint32_t stack, bool reading);      // the calling processor's

// If the record is full, these give counters that nobody reads.
struct site_entry *site_numbered(uint32_t number);
struct counts_entry *counts_for(uint16_t tag); // of an origin, or zero for none
