#include "analysis/rows.h"

#include "analysis/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

static struct row *row_for(struct rows *rows, const char *kind, const struct origin *origin)
{
    char *place = key_of_place(origin->first_use->place);
    struct row *row = item_for(&rows->all, sizeof *row, "%s %d %s %s", kind, origin->is_rwlock,
                               origin->lock, place);
    free(place);
    if (!row->rank) {
        row->rank = rows->all.list.count;
        row->lock = text_of("%s", origin->lock);
        row->is_rwlock = origin->is_rwlock;
        row->first_use = origin->first_use;
    }
    return row;
}

static void add_handle(struct row *row, struct handle handle)
{
    struct handle *kept = item_for(&row->handles, sizeof *kept, "%p %" PRIx64,
                                   (const void *)handle.binary, handle.offset);
    *kept = handle;
}

// The locks of an array share a row if they share their first use. Those of a struct seldom do.
static struct row *row_of_static(struct rows *rows, const struct origin *origin)
{
    const struct binary *binary = origin->binary;
    uint64_t offset = origin->offset;
    struct row **known = item_for(&rows->statics, sizeof(struct row *), "%p %" PRIx64 " %d %s",
                                  (const void *)binary, offset, origin->is_rwlock, origin->lock);
    if (*known)
        return *known;
    struct symbol symbol = symbol_at(binary, offset);
    char *kind =
        text_of("%p+%" PRIx64, (const void *)binary, symbol.mangled ? symbol.start : offset);
    struct row *row = *known = row_for(rows, kind, origin);
    free(kind);
    add_handle(row, (struct handle){symbol.mangled, binary, offset});
    row->is_static = true;
    if (symbol.mangled && !row->symbol)
        row->symbol = short_name(symbol.mangled);

    free(row->name);
    if (!row->symbol)
        row->name = address_name(binary, offset);
    else if (row->handles.list.count == 1 && offset > symbol.start)
        row->name = text_of("%s+0x%" PRIx64, row->symbol, offset - symbol.start);
    else
        row->name = text_of("%s", row->symbol);
    return row;
}

static struct row *row_by_caller(struct rows *rows, const struct origin *origin,
                                 const struct frame *caller)
{
    char *kind = key_of_place(caller);
    struct row *row = row_for(rows, kind, origin);
    free(kind);
    add_handle(row, (struct handle){NULL, caller->call->binary, caller->call->offset});
    if (!row->name)
        row->name =
            text_of("first locked in %s, under %s", origin->first_use->place->name, caller->name);
    return row;
}

struct row *row_of(struct rows *rows, const struct origin *origin)
{
    if (origin->binary)
        return row_of_static(rows, origin);
    const struct frame *place = origin->first_use->place;
    struct list frames =
        place->has_unrelated_locks ? frames_from_place(origin->first_use) : (struct list){0};
    const struct frame *caller = frames.count > 1 ? frames.items[1] : NULL;
    free(frames.items);
    if (caller)
        return row_by_caller(rows, origin, caller);
    struct row *row = row_for(rows, "dynamic", origin);
    add_handle(row, (struct handle){routable_function(origin->first_use), place->call->binary,
                                    place->call->offset});
    if (!row->name)
        row->name = text_of("first locked in %s", place->name);
    return row;
}

void add_to_row(struct row *row, const struct trace *trace, bool reading, const struct tally *tally)
{
    if (!trace) {
        struct tally unblamed = *tally;
        unblamed.blame_ns = unblamed.joined_blame_ns = unblamed.long_blame_ns = 0;
        add_tally(&row->tally, &unblamed);
        return;
    }
    char *place = key_of_place(trace->place);
    struct site *site = item_for(&row->sites, sizeof *site, "%d %s", reading, place);
    free(place);
    site->row = row;
    site->reading = reading;
    struct path *path = item_for(&site->paths, sizeof *path, "%p", (const void *)trace);
    path->trace = trace;
    add_tally(&path->tally, tally);
}

static int larger_first(uint64_t a, uint64_t b)
{
    return (a < b) - (a > b);
}

static int by_waiting(const struct tally *a, const struct tally *b)
{
    int order = larger_first(a->wait_ns, b->wait_ns);
    order = order ? order : larger_first(a->waits, b->waits);
    order = order ? order : larger_first(a->acquisitions, b->acquisitions);
    return order ? order : larger_first(a->holds, b->holds);
}

static int compare_sites(const void *first, const void *second)
{
    const struct site *a = *(void *const *)first, *b = *(void *const *)second;
    int order = by_waiting(&a->tally, &b->tally);
    return order ? order : strcmp(a->waiter->place->name, b->waiter->place->name);
}

static bool is_unused(const struct row *row)
{
    return row->tally.mutexes == 0 && row->sites.list.count == 0 && row->tally.acquisitions == 0;
}

static int compare_rows(const void *first, const void *second)
{
    const struct row *a = *(void *const *)first, *b = *(void *const *)second;
    int order = gain_in_percent(&b->gain) - gain_in_percent(&a->gain);
    order = order ? order : by_waiting(&a->tally, &b->tally);
    order = order ? order : is_unused(a) - is_unused(b);
    return order ? order : larger_first(b->rank, a->rank);
}

// Its longest hold was measured, and stands.
static uint64_t estimated_ns(const struct tally *tally)
{
    return less(tally->hold_ns, tally->longest_hold_ns);
}

uint64_t bound_hold_time(struct row *row, uint64_t most_ns)
{
    if (!row->is_static || row->tally.skipped_holds == 0)
        return 0;
    uint64_t excess_ns = less(row->writers.hold_ns, most_ns), left_ns = excess_ns;
    for (size_t i = row->sites.list.count; i-- > 0;) {
        struct site *site = row->sites.list.items[i];
        for (size_t k = 0; !site->reading && k < site->paths.list.count; k++) {
            struct path *path = site->paths.list.items[k];
            uint64_t cut_ns = MIN(left_ns, estimated_ns(&path->tally));
            path->tally.hold_ns -= cut_ns;
            site->tally.hold_ns -= cut_ns;
            left_ns -= cut_ns;
        }
    }
    row->writers.hold_ns -= excess_ns - left_ns;
    row->tally.hold_ns -= excess_ns - left_ns;
    return excess_ns - left_ns;
}

static void settle_row(struct row *row)
{
    settle_sites(&row->sites.list);
    for (size_t i = 0; i < row->sites.list.count; i++) {
        struct site *site = row->sites.list.items[i];
        add_tally(&row->tally, &site->tally);
        add_tally(site->reading ? &row->readers : &row->writers, &site->tally);
    }
    sort_list(&row->sites.list, compare_sites);
}

void settle_rows(struct rows *rows)
{
    struct list *list = &rows->all.list;
    for (size_t i = 0; i < list->count; i++)
        settle_row(list->items[i]);
}

void sort_rows(struct rows *rows)
{
    struct list *list = &rows->all.list;
    sort_list(list, compare_rows);
    // Threads that race for a lock's first use each leave an origin, and only one is ever used.
    while (list->count > 0 && is_unused(list->items[list->count - 1]))
        append(&rows->unused, list->items[--list->count]);
    for (size_t i = 0; i < list->count; i++)
        ((struct row *)list->items[i])->rank = i + 1;
}

void free_rows(struct rows *rows)
{
    for (size_t i = 0; i < rows->unused.count; i++)
        append(&rows->all.list, rows->unused.items[i]);
    free(rows->unused.items);
    for (size_t i = 0; i < rows->all.list.count; i++) {
        struct row *row = rows->all.list.items[i];
        for (size_t k = 0; k < row->sites.list.count; k++)
            free_catalogue(&((struct site *)row->sites.list.items[k])->paths);
        free_catalogue(&row->sites);
        free_catalogue(&row->handles);
        free(row->name);
        free(row->symbol);
        free(row->lock);
    }
    free_catalogue(&rows->all);
    free_catalogue(&rows->statics);
}
