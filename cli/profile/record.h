// Reading one record (see profiler/format.h). Nothing in it is trusted until it is checked.
#pragma once

#include "profiler/format.h"

struct record {
    char *bytes;
    uint32_t cells;
    bool overflowed;
    uint8_t *types; // for each cell: the type of the finished entry that starts there, if any
};

// These return null, or what is wrong, such as "is cut short", for the caller to free.
char *load_record(struct record *record, const char *path);
// Takes over `bytes`. After a success every entry is whole, and every reference in it is sound.
char *parse_record(struct record *record, char *bytes, size_t size);

void free_record(struct record *record); // also after a failure

static inline const void *entry_at(const struct record *record, uint32_t number)
{
    return record->bytes + (size_t)number * CELL_SIZE;
}
