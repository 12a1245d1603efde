#include "tests/core/unit.h"

#include "base/table.h"

#include <stdlib.h>
#include <string.h>

enum { TABLES = 60, STEPS = 300, ENTRY_LIMIT = 40, LENGTH_BITS = 12 };

static unsigned below(unsigned bound)
{
    return (unsigned)lrand48() % bound;
}

// The edges of the pieces come up often.
static unsigned some_index(void)
{
    unsigned edge = 1U << below(LENGTH_BITS);
    return below(2) ? edge - below(2) : below(2 * edge);
}

static unsigned piece_of(const struct table *table, unsigned index)
{
    unsigned piece = 0;
    for (unsigned end = table->first_length; index >= end; end *= 2)
        piece++;
    return piece;
}

static void check_a_table(struct table *table)
{
    static struct entry {
        char *address; // null until it is reached
        char bytes[ENTRY_LIMIT];
    } model[1 << LENGTH_BITS];
    memset(model, 0, sizeof model);
    unsigned pieces = 1; // a bit for each that is there

    for (unsigned step = 0; step < STEPS; step++) {
        unsigned index = some_index();
        assert_int_equal(table_entry(table, index) != NULL, pieces >> piece_of(table, index) & 1);
        char *address = table_reach(table, index);
        pieces |= 1U << piece_of(table, index);
        assert_non_null(address);

        struct entry *entry = &model[index];
        if (entry->address)
            assert_ptr_equal(address, entry->address);
        entry->address = address;
        assert_memory_equal(address, entry->bytes, table->entry_size);
        for (size_t i = 0; i < table->entry_size; i++)
            address[i] = entry->bytes[i] = (char)(1 + below(100));
    }
    for (unsigned index = 0; index < 1 << LENGTH_BITS; index++)
        if (model[index].address)
            assert_memory_equal(table_entry(table, index), model[index].bytes, table->entry_size);
}

static void entries_start_as_zero_and_never_move_or_overlap(void **state)
{
    (void)state;
    srand48(1);
    for (unsigned i = 0; i < TABLES; i++) {
        size_t entry_size = 1 + below(ENTRY_LIMIT);
        struct table table = {.entry_size = entry_size, .first_length = 1U << below(8)};
        table_start(&table);
        check_a_table(&table);
    }
}

static void a_piece_without_memory_leaves_the_table_as_it_was(void **state)
{
    (void)state;
    static char first[1] = {7};
    struct table table = {.entry_size = SIZE_MAX / 16, .first_length = 1, .first = first};
    assert_null(table_reach(&table, 2));
    assert_null(table_entry(&table, 2));
    assert_ptr_equal(table_reach(&table, 0), first);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(entries_start_as_zero_and_never_move_or_overlap),
        cmocka_unit_test(a_piece_without_memory_leaves_the_table_as_it_was),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
