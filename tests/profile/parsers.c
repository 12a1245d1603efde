// Seeded fuzzing of all that reads routes, symbols and records, under ASan and UBSan. Inputs lie in
// allocations of their exact size, so that a read past the end is caught.
#include "analysis/record.h"
#include "base/glob.h"
#include "routes/route_list.h"
#include "symbols/plain_name.h"
#include "symbols/wrappers.h"

#include <fnmatch.h>
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static size_t below(size_t bound)
{
    return (size_t)random() % bound;
}

static void *copy_of(const void *bytes, size_t size)
{
    return memcpy(malloc(size ? size : 1), bytes, size);
}

// Up to `most` pieces of a null-terminated list. The caller frees it.
static char *jumble(const char *start, const char *const pieces[], size_t most)
{
    size_t count = 0;
    while (pieces[count])
        count++;
    struct text text = {0};
    text_add(&text, start);
    for (size_t left = below(most + 1); left > 0; left--)
        text_add(&text, pieces[below(count)]);
    return strdup(text.bytes);
}

static void globs_match_as_fnmatch_does(void **state)
{
    (void)state;
    size_t matches = 0;
    for (int i = 0; i < 100000; i++) {
        char *glob = jumble(
            "", (const char *[]){"a", "b", "*", "*", "?", "[", "]", "[!", "[a-c]", "-", NULL}, 6);
        char *name = jumble("", (const char *[]){"a", "b", "c", "]", "-", "!", NULL}, 5);
        if (glob_is_valid(glob)) {
            bool expected = fnmatch(glob, name, 0) == 0;
            if (glob_matches(glob, name) != expected)
                fail_msg("'%s' against '%s'", glob, name);
            matches += expected;
        }
        free(glob);
        free(name);
    }
    assert_true(matches > 1000);
}

static void assert_reads_back(const struct route *route)
{
    char typed[2 * PATTERN_LIMIT], offset[32] = "";
    if (route->has_offset)
        snprintf(offset, sizeof offset, "+0x%" PRIx64, route->offset);
    snprintf(typed, sizeof typed, ",%s%s=%s", route->glob, offset, route->lock->name);
    static struct route_list again;
    again.count = 0;
    assert_true(parse_routes(&again, typed, strlen(typed), &(struct route_error){0}));
    assert_int_equal(again.count, 1);
    assert_string_equal(again.routes[0].glob, route->glob);
    assert_int_equal(again.routes[0].offset, route->offset);
    assert_ptr_equal(again.routes[0].lock, route->lock);
}

static void any_routes_are_understood_or_refused_in_plain_text(void **state)
{
    (void)state;
    static const char *const pieces[] = {
        "=tree,", "=GLIBC\n", "=tree", "=",    ",",    " ",   "a",   "f", "::",           "*", "[",
        "]",      "+",        "+0x1",  "ffff", "\xff", "\33", ".so", "/", "\xef\xbb\xbf", NULL};
    static struct route_list list;
    size_t accepted = 0;
    for (int i = 0; i < 100000; i++) {
        char *text = jumble("", pieces, i % 100 ? 6 : 200), *typed = copy_of(text, strlen(text));
        struct route_error error;
        list.count = 0;
        bool understood = parse_routes(&list, typed, strlen(text), &error);
        assert_int_equal(understood, error.message.length == 0);
        for (size_t k = 0; k < error.message.length; k++)
            assert_in_range(error.message.bytes[k], ' ', '~');
        for (unsigned k = 0; k < list.count; k++, accepted++) {
            assert_reads_back(&list.routes[k]);
            route_matches_name(&list.routes[k], text);
            route_matches_place(&list.routes[k], text, 1);
        }
        free(text);
        free(typed);
    }
    assert_true(accepted > 1000);
}

static void symbols_get_their_plain_names(void **state)
{
    (void)state;
    static const struct {
        const char *symbol, *plain;
        bool is_wrapper;
    } cases[] = {
        {"queue_lock.0", "queue_lock", false},
        {"push.queue_lock", "push::queue_lock", false},
        {"push.part.0.cold", "push", false},
        {"item_lock", "item_lock", false},
        {"uv_mutex_lock", "uv_mutex_lock", true},
        {"_ZL10queue_lock", "queue_lock", false},
        {"_ZN2db5QueueIiE4pushEOi.cold", "db::Queue::push", false},
        {"_ZN12_GLOBAL__N_14PoolD2Ev", "Pool::~Pool", false},
        {"_ZNK2db5Table4nameB5cxx11Ev", "db::Table::name", false},
        {"_ZZN2db4openEPKcE4lock", "db::open::lock", false},
        {"_ZNSt10lock_guardISt5mutexEC2ERS0_", "std::lock_guard::lock_guard", true},
        {"_ZN7rocksdb4port5Mutex4LockEv", "rocksdb::port::Mutex::Lock", true},
        {"_ZN6WorkerIZ4mainEUlvE_E4stepEv", "Worker::step", false},
        {"_ZN6WorkerIZ4mainEUliE0_E5_stepEv", "Worker::_step", false},
        {"_ZN5Store4withIZ4mainEUlvE_EEvT_", "Store::with", false},
        {"_ZN3BoxIL6Colour1EE4takeEv", "Box::take", false},
        {"_ZN3BoxIXadL_Z6globalEEE4takeEv", "Box::take", false},
        {"_ZN3BoxILDnEE4takeEv", "Box::take", false},
        {"_ZN3BoxIXtl5PointLi1ELin2EEEE4takeEv", "Box::take", false},
        {"_ZN3BagIDv4_fE4takeEv", "Bag::take", false},
        {"_ZN3BagIPDoFvvEM5ThingKFivREA3_cE4takeEv", "Bag::take", false},
        {"_ZN3BoxILZ1fvEUt_0EE4takeEv", "Box::take", false},
        {"take<Green>", "take", false},
        {"_ZN3app5Store5flush17h0123456789abcdefE", "app::Store::flush", false},
        {"_ZN61_$LT$app..Store$LT$T$GT$$u20$as$u20$core..ops..drop..Drop$GT$"
         "4drop17h0123456789abcdefE.llvm.7",
         "app::Store::drop", false},
        {"_ZN3app4main28_$u7b$$u7b$closure$u7d$$u7d$17h0123456789abcdefE", "app::main::{closure}",
         false},
        {"_RNvMCs1a_3appINtB2_5StoreRSmE5flushB2_", "app::Store::flush", false},
        {"_RNCNvCs1a_3app4main0B3_", "app::main::{closure}", false},
        {"_ZN2db3KeyplERKS0_", "_ZN2db3KeyplERKS0_", false},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct text plain;
        plain_name(cases[i].symbol, &plain);
        assert_string_equal(plain.bytes, cases[i].plain);
        assert_int_equal(is_wrapper(plain.bytes), cases[i].is_wrapper);
    }
}

static void any_symbol_gets_a_name(void **state)
{
    (void)state;
    static const char *const pieces[] = {"N",  "E",  "I", "Z", "St", "S_", "1a", "3ab",  "99999",
                                         "C1", "D",  "L", "i", "T",  "B",  "X",  "\xff", "Ul",
                                         "sr", "Dv", "_", "v", "C",  "M",  "K",  "$LT$", NULL};
    for (int i = 0; i < 100000; i++) {
        char *symbol = jumble(i % 4 ? "_Z" : "_R", pieces, i % 100 ? 10 : 200);
        struct text plain;
        plain_name(symbol, &plain);
        assert_int_equal(strlen(plain.bytes), plain.length);
        free(symbol);
    }
}

// Follows every reference and string, as a report does.
static void use_entry(const struct record *record, uint32_t number)
{
    const struct process_entry *process = entry_at(record, number);
    const struct object_entry *object = entry_at(record, number);
    const struct stack_entry *stack = entry_at(record, number);
    const struct origin_entry *origin = entry_at(record, number);
    const struct counter_key *key = entry_at(record, number);
    size_t size = (size_t)key->entry.cells * CELL_SIZE;
    switch (record->types[number]) {
    case PROCESS:
        assert_true(process->command_size < size && strlen(process->lock) < LOCK_NAME_SIZE);
        break;
    case OBJECT:
        assert_true(strlen(object->path) < size && object->build_id.size <= BUILD_ID_LIMIT);
        break;
    case STACK:
        assert_in_range(stack->depth, 1, STACK_DEPTH);
        assert_true(strlen(stack->thread) < THREAD_NAME_SIZE);
        for (size_t i = 0; i < stack->depth; i++)
            assert_true(!stack->returns[i].object ||
                        record->types[stack->returns[i].object] == OBJECT);
        break;
    case ORIGIN:
        assert_true(origin->stack < number && record->types[origin->stack] == STACK);
        assert_true(!origin->address.object || record->types[origin->address.object] == OBJECT);
        break;
    case COUNTS:
    case TIMES:
        assert_true(!key->origin || record->types[key->origin] == ORIGIN);
        assert_true(!key->stack || record->types[key->stack] == STACK);
        break;
    }
}

// Damages one entry, and mostly mends its checksum so that the damage gets further.
static void damage(char *bytes, const struct record *intact)
{
    uint32_t number = (uint32_t)below(intact->cells);
    while (number > 0 && !intact->types[number])
        number--;
    struct entry *entry = (struct entry *)(bytes + (size_t)number * CELL_SIZE);
    ((char *)entry)[below(CELL_SIZE)] = (char)(below(2) ? below(8) : below(256));
    if (number > 0 && below(8) && entry->cells <= intact->cells - number)
        entry->checksum = checksum_of(entry, load_relaxed(&entry->type));
}

static void any_record_is_sound_or_refused(void **state)
{
    (void)state;
    struct record intact, record;
    assert_null(load_record(&intact, FIXTURE));
    size_t whole = (size_t)intact.cells * CELL_SIZE, sound = 0, refused = 0;
    for (int i = 0; i < 20000; i++) {
        char *damaged = copy_of(intact.bytes, whole);
        for (size_t blows = 1 + below(3); blows > 0; blows--)
            damage(damaged, &intact);
        size_t size = below(10) ? whole : below(whole);
        char *fault = parse_record(&record, copy_of(damaged, size), size);
        for (uint32_t number = 1; !fault && number < record.cells; number++)
            use_entry(&record, number);
        ++*(fault ? &refused : &sound);
        free(fault);
        free(damaged);
        free_record(&record);
    }
    assert_true(sound > 1000 && refused > 1000);
    free_record(&intact);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(globs_match_as_fnmatch_does),
        cmocka_unit_test(any_routes_are_understood_or_refused_in_plain_text),
        cmocka_unit_test(symbols_get_their_plain_names),
        cmocka_unit_test(any_symbol_gets_a_name),
        cmocka_unit_test(any_record_is_sound_or_refused),
    };
    srandom(1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
