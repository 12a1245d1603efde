// Finds the record's entry for a thing, and makes it on first need.
#pragma once

#include "locks/table.h"
#include "profiler/format.h"

void enter_process(const struct lock *lock, char *const arguments[]);

// These return an entry's number, or zero if the record is full.
uint32_t enter_stack(const struct stack *stack);
uint32_t enter_origin(const void *mutex, const struct lock *lock, const struct stack *first_use);

// The calling processor's counters. If the record is full, some that nobody reads.
struct counts_entry *counts_for(uint16_t tag); // of an origin, or zero for none
struct times_entry *times_for(uint32_t origin, uint32_t stack);
