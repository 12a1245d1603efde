// Large arrays, sets of byte strings, and giving up.
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { EXIT_CUT_SHORT = 2 };

// Ends the process without a verdict: a search that was cut short has shown nothing.
__attribute__((format(printf, 1, 2))) _Noreturn void give_up(const char *format, ...);

// Zeroed address space that costs nothing until it is used, so that an array never has to move.
void *reserve(size_t count, size_t size);
void unreserve(void *array, size_t count, size_t size);

enum { SET_LIMIT = 1 << 27 };

// Numbers distinct byte strings from 0, in the order in which they come. All zero is empty.
struct set {
    uint32_t count;
    size_t slot_count;
    uint64_t *slots; // half of the hash, and the number plus one
    size_t *starts;
    unsigned char *bytes;
};

uint32_t set_add(struct set *set, const void *bytes, size_t size);
// `size` may be null.
const void *set_member(const struct set *set, uint32_t number, size_t *size);
void set_clear(struct set *set);
