#include "explorer/engine/support.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

// Of a member of a set, in bytes. Only the total has to fit.
enum { USUAL_SIZE = 128 };
enum { SMALL_PAGES_SIZE = 1 << 20 };

void give_up(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fflush(stdout);
    fprintf(stderr, "%s: ", program_invocation_short_name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_CUT_SHORT);
}

void *reserve(size_t count, size_t size)
{
    void *array = mmap(NULL, count * size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (array == MAP_FAILED)
        give_up("cannot reserve %zu MiB of address space: %m", count * size >> 20);
    if (count * size >
        SMALL_PAGES_SIZE) // most searches are small, and would only pay to clear them
        madvise((char *)array + SMALL_PAGES_SIZE, count * size - SMALL_PAGES_SIZE, MADV_HUGEPAGE);
    return array;
}

void unreserve(void *array, size_t count, size_t size)
{
    munmap(array, count * size);
}

static uint32_t hash_of(const unsigned char *bytes, size_t size)
{
    uint64_t hash = size;
    for (size_t i = 0; i < size; i += sizeof hash) {
        uint64_t word = 0;
        if (size - i >= sizeof word)
            __builtin_memcpy(&word, bytes + i, sizeof word);
        else
            for (size_t j = i; j < size; j++)
                word = word << 8 | bytes[j];
        hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 29;
    }
    return (uint32_t)(hash * UINT64_C(0xbf58476d1ce4e5b9) >> 32);
}

static void grow(struct set *set)
{
    size_t slot_count = set->slot_count ? 2 * set->slot_count : 1024;
    uint64_t *slots = reserve(slot_count, sizeof *slots);
    for (size_t i = 0; i < set->slot_count; i++) {
        if (!set->slots[i])
            continue;
        size_t slot = set->slots[i] >> 32;
        while (slots[slot & (slot_count - 1)])
            slot++;
        slots[slot & (slot_count - 1)] = set->slots[i];
    }
    if (set->slots) {
        unreserve(set->slots, set->slot_count, sizeof *slots);
    } else {
        set->starts = reserve(SET_LIMIT + 1, sizeof *set->starts);
        set->bytes = reserve(SET_LIMIT, USUAL_SIZE);
    }
    set->slots = slots;
    set->slot_count = slot_count;
}

static uint32_t append(struct set *set, const void *bytes, size_t size)
{
    size_t start = set->starts[set->count];
    if (set->count == SET_LIMIT || start + size > (size_t)SET_LIMIT * USUAL_SIZE)
        give_up("too many states");
    memcpy(set->bytes + start, bytes, size);
    set->starts[set->count + 1] = start + size;
    return set->count++;
}

uint32_t set_add(struct set *set, const void *bytes, size_t size)
{
    if (set->count == set->slot_count / 2)
        grow(set);
    uint64_t hash = hash_of(bytes, size);
    for (size_t i = hash;; i++) {
        uint64_t *slot = &set->slots[i & (set->slot_count - 1)];
        if (!*slot) {
            *slot = hash << 32 | (set->count + 1);
            return append(set, bytes, size);
        }
        if (*slot >> 32 != hash)
            continue;
        size_t its_size;
        const void *its_bytes = set_member(set, (uint32_t)*slot - 1, &its_size);
        if (its_size == size && memcmp(its_bytes, bytes, size) == 0)
            return (uint32_t)*slot - 1;
    }
}

const void *set_member(const struct set *set, uint32_t number, size_t *size)
{
    if (size)
        *size = set->starts[number + 1] - set->starts[number];
    return set->bytes + set->starts[number];
}

void set_clear(struct set *set)
{
    if (!set->slots)
        return;
    unreserve(set->slots, set->slot_count, sizeof *set->slots);
    unreserve(set->starts, SET_LIMIT + 1, sizeof *set->starts);
    unreserve(set->bytes, SET_LIMIT, USUAL_SIZE);
    *set = (struct set){0};
}
