#include "cli/profile/changes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Two runs of one program differ too: by this factor, or by this share of the threads' time.
static const double NOISE_FACTOR = 1.15, NOISE_SHARE = 0.005;

// All the rows of one name, on either side.
struct family {
    struct change change;
    const char *symbol;
    bool is_static;
    struct catalogue holders; // changes, by function
};

static const char *text_in(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static double number_at(const json_t *object, const char *key)
{
    return fmax(json_number_value(json_object_get(object, key)), 0);
}

static bool is_address(const char *name)
{
    return strstr(name, "+0x");
}

static struct change *holder_in(struct family *family, const char *function)
{
    struct change *holder = item_for(&family->holders, sizeof *holder, "%s", function);
    holder->holder = function;
    return holder;
}

static const char *function_in(const json_t *entry)
{
    const json_t *place = json_array_get(json_object_get(entry, "stack"), 0);
    return text_in(place, *text_in(place, "function") ? "function" : "address");
}

// A lock of the program's own making, which is known by where threads queue for it.
static void add_queue(struct changes *changes, struct catalogue *families, const json_t *point,
                      enum side side)
{
    double ns = strcmp(text_in(point, "role"), "queued") == 0 ? number_at(point, "wait_ns") : 0;
    const char *kind = text_in(point, "kind");
    char *name = strcmp(kind, "GIL") == 0 ? text_of("the GIL")
                                          : text_of("a %s in %s", kind, function_in(point));
    append(&changes->names, name);
    struct family *family = item_for(families, sizeof *family, "%s", name);
    family->symbol = "";
    family->change.names[side] = name;
    family->change.ns[side] += ns;
    changes->total.ns[side] += ns;
}

static void add_row(struct changes *changes, struct catalogue *families, const json_t *row,
                    enum side side)
{
    const char *name = text_in(row, "name"), *kind = text_in(row, "kind");
    struct family *family = item_for(families, sizeof *family, "%s %s", kind, name);
    family->symbol = text_in(row, "symbol");
    family->is_static = json_is_true(json_object_get(row, "static"));
    family->change.names[side] = name;
    family->change.ns[side] += number_at(row, "wait_ns");
    changes->total.ns[side] += number_at(row, "wait_ns");

    const json_t *sites = json_object_get(row, "sites");
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *site = json_array_get(sites, i);
        struct change *holder = holder_in(family, function_in(site));
        holder->names[side] = name;
        changes->has_addresses[side] |= is_address(holder->holder);
        holder->ns[side] += number_at(site, "blame_ns");
    }
}

// How many functions take both.
static size_t likeness_of(const struct family *old, const struct family *new)
{
    if (old->change.names[AFTER] || new->change.names[BEFORE] || !new->change.names[AFTER] ||
        old->is_static != new->is_static || strcmp(old->symbol, new->symbol) != 0)
        return 0;
    size_t shared = 0;
    for (size_t i = 0; i < old->holders.list.count; i++)
        for (size_t k = 0; k < new->holders.list.count; k++)
            shared += strcmp(((struct change *)old->holders.list.items[i])->holder,
                             ((struct change *)new->holders.list.items[k])->holder) == 0;
    return shared;
}

static void take_after(struct change *old, struct change *new)
{
    old->names[AFTER] = new->names[AFTER];
    old->ns[AFTER] = new->ns[AFTER];
    new->names[AFTER] = NULL;
    new->ns[AFTER] = 0;
}

// A lock changes its name when it moves within a struct, or another function gets to it first.
static void find_successor(struct family *old, const struct list *families)
{
    struct family *successor = NULL;
    size_t best = 0;
    for (size_t i = 0; i < families->count; i++) {
        size_t likeness = likeness_of(old, families->items[i]);
        successor = likeness > best ? families->items[i] : successor;
        best = likeness > best ? likeness : best;
    }
    if (!successor)
        return;
    take_after(&old->change, &successor->change);
    for (size_t i = 0; i < successor->holders.list.count; i++) {
        struct change *holder = successor->holders.list.items[i];
        take_after(holder_in(old, holder->holder), holder);
    }
}

static void keep_if_any(struct list *list, const struct change *change)
{
    if (change->ns[BEFORE] > 0 || change->ns[AFTER] > 0)
        append(list, memcpy(allocate(1, sizeof *change), change, sizeof *change));
}

static int greatest_first(const void *first, const void *second, void *changes)
{
    const struct change *a = *(void *const *)first, *b = *(void *const *)second;
    double of_a = fabs(share_of(changes, a, AFTER) - share_of(changes, a, BEFORE));
    double of_b = fabs(share_of(changes, b, AFTER) - share_of(changes, b, BEFORE));
    return of_a != of_b ? (of_a < of_b) - (of_a > of_b)
                        : (a->ns[AFTER] < b->ns[AFTER]) - (a->ns[AFTER] > b->ns[AFTER]);
}

static void sort_changes(struct list *list, struct changes *changes)
{
    if (list->count > 1)
        qsort_r(list->items, list->count, sizeof *list->items, greatest_first, changes);
}

// Where only one side has addresses for holders, it has probably lost its names.
static bool may_be_unmatched(const struct changes *changes, const struct list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const struct change *change = list->items[i];
        enum trend trend = trend_of(changes, change);
        if (trend != APPEARED && trend != VANISHED)
            continue;
        const char *lock = change->names[trend == APPEARED ? AFTER : BEFORE];
        if (is_address(change->holder ? change->holder : lock) ||
            changes->has_addresses[BEFORE] != changes->has_addresses[AFTER])
            return true;
    }
    return false;
}

struct changes changes_between(json_t *const documents[SIDES])
{
    struct changes changes = {.total.names = {"", ""}};
    struct catalogue families = {0};
    for (enum side side = BEFORE; side < SIDES; side++) {
        const json_t *rows = json_object_get(documents[side], "rows");
        const json_t *verdict = json_object_get(documents[side], "verdict");
        changes.run_ns[side] = number_at(verdict, "run_ns");
        changes.thread_ns[side] = number_at(verdict, "thread_ns");
        for (size_t i = 0; i < json_array_size(rows); i++)
            add_row(&changes, &families, json_array_get(rows, i), side);
        const json_t *points = json_object_get(documents[side], "other_waits");
        for (size_t i = 0; i < json_array_size(points); i++)
            add_queue(&changes, &families, json_array_get(points, i), side);
        const json_t *metric =
            json_object_get(json_object_get(documents[side], "client"), "metric");
        changes.metric[side] = json_is_number(metric) ? json_number_value(metric) : NAN;
    }
    for (size_t i = 0; i < families.list.count; i++)
        find_successor(families.list.items[i], &families.list);
    for (size_t i = 0; i < families.list.count; i++) {
        struct family *family = families.list.items[i];
        keep_if_any(&changes.locks, &family->change);
        for (size_t k = 0; k < family->holders.list.count; k++)
            keep_if_any(&changes.holders, family->holders.list.items[k]);
        free_catalogue(&family->holders);
    }
    free_catalogue(&families);
    changes.lacks_names =
        may_be_unmatched(&changes, &changes.locks) || may_be_unmatched(&changes, &changes.holders);
    sort_changes(&changes.locks, &changes);
    sort_changes(&changes.holders, &changes);
    return changes;
}

void free_changes(struct changes *changes)
{
    free_list_and_items(&changes->names);
    free_list_and_items(&changes->locks);
    free_list_and_items(&changes->holders);
}

bool has_shares(const struct changes *changes)
{
    return changes->thread_ns[BEFORE] > 0 && changes->thread_ns[AFTER] > 0;
}

double share_of(const struct changes *changes, const struct change *change, enum side side)
{
    double whole = has_shares(changes) ? changes->thread_ns[side]
                                       : fmax(changes->total.ns[BEFORE], changes->total.ns[AFTER]);
    return whole > 0 ? change->ns[side] / whole : 0;
}

enum trend trend_of(const struct changes *changes, const struct change *change)
{
    double before = share_of(changes, change, BEFORE), after = share_of(changes, change, AFTER);
    double less = fmin(before, after), more = fmax(before, after);
    if (more - less < NOISE_SHARE || more < NOISE_FACTOR * less)
        return STEADY;
    if (!change->names[BEFORE] || !change->names[AFTER])
        return change->names[AFTER] ? APPEARED : VANISHED;
    return after > before ? GREW : SHRANK;
}
