#include "base/read_modify_write.h"

#include "base/kernel.h"
#include "base/table.h"

static void *map_piece(const struct table *table, size_t length)
{
    size_t size = length * table->entry_size;
    return table->wiped_on_fork ? try_to_map_wiped_on_fork(size) : try_to_map_memory(size);
}

void table_start(struct table *table)
{
    table->first = map_piece(table, table->first_length);
    if (!table->first)
        fatal("out of memory");
}

// A later piece is as long as the index of its first entry.
static unsigned piece_of(const struct table *table, unsigned index)
{
    return 31 - (unsigned)__builtin_clz(index / table->first_length);
}

void *table_later_entry(struct table *table, unsigned index)
{
    unsigned number = piece_of(table, index);
    char *piece = load_acquire(&table->later[number]);
    return piece ? piece + (index - (table->first_length << number)) * table->entry_size : NULL;
}

// A piece that comes too late is never touched, and stays mapped: sandboxes need not allow munmap.
void *table_reach(struct table *table, unsigned index)
{
    if (!table_entry(table, index)) {
        unsigned number = piece_of(table, index);
        void *piece = map_piece(table, table->first_length << number);
        compare_and_swap(&table->later[number], &(void *){NULL}, piece);
    }
    return table_entry(table, index);
}
