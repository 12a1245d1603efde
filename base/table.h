// A table that grows with use, so that a program with few threads reserves little. It grows by a
// piece as large as all before it. Entries start as zero, and never move.
#pragma once

#include "base/registers.h"

#include <stddef.h>

enum { TABLE_PIECES = 16 };

struct table {
    // These three are the user's to set.
    size_t entry_size;
    unsigned first_length; // a power of two: the entries that are there even when memory is full
    bool wiped_on_fork;

    char *first; // static storage, or else table_start maps it
    regptr later[TABLE_PIECES];
};

// Maps the first piece. Ends the program if there is no memory for that.
void table_start(struct table *table);

// Maps the entry's piece, if it is not there. Null if there is no memory for it.
void *table_reach(struct table *table, unsigned index);

void *table_later_entry(struct table *table, unsigned index);

// Null if its piece has not been reached.
static inline void *table_entry(struct table *table, unsigned index)
{
    return likely(index < table->first_length) ? table->first + index * table->entry_size
                                               : table_later_entry(table, index);
}
