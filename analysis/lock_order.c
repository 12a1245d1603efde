#include "analysis/lock_order.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

// The search is exponential at worst. This is about a second of it.
enum { BUDGET = 100000000, MOST_CYCLES = 100 };

struct lock {
    struct list edges;
    size_t arrival, lowest; // for Tarjan's algorithm; from 1
    size_t component;       // from 1, once it is known
    // By the steps of the path that is being tried.
    size_t readers;
    bool has_writer;
};

struct holding {
    struct lock *lock;
    struct taking taking;
};

// The locks that were held, and then the one that was wanted.
struct nesting {
    size_t held_count;
    struct holding locks[];
};

struct edge {
    const struct nesting *nesting;
    const struct holding *from, *to;
    size_t *line_uses; // how many steps of the path join the same two lines of source
};

struct search {
    struct lock_order *order;
    struct catalogue locks, lines;
    struct list nestings, edges;
    struct list path;
    struct list found; // for each cycle, its steps' line_uses
    size_t arrivals;
    size_t longest; // of the cycles that are being sought
    bool was_too_long;
    long budget;
};

static size_t *uses_of_lines(struct search *search, const struct taking *held,
                             const struct taking *wanted)
{
    char *first = key_of_place(held->trace->place), *second = key_of_place(wanted->trace->place);
    size_t *uses = item_for(&search->lines, sizeof *uses, "%zu %s\n%zu %s", held->row->rank, first,
                            wanted->row->rank, second);
    free(first);
    free(second);
    return uses;
}

// Returns false if the record had no room to say what a lock is.
static bool add_nesting(struct search *search, const struct record *record,
                        const struct nesting_entry *entry, void *const meanings[])
{
    struct nesting *nesting = allocate(1, sizeof *nesting + entry->count * sizeof *nesting->locks);
    append(&search->nestings, nesting);
    nesting->held_count = entry->count - 1;
    for (size_t i = 0; i < entry->count; i++) {
        const struct nested_lock *nested = &entry->locks[i];
        const struct counter_key *key = entry_at(record, (uint32_t)nested->site);
        if (!key->origin || !key->stack)
            return false;
        nesting->locks[i] = (struct holding){
            item_for(&search->locks, sizeof(struct lock), "%" PRIx64, nested->identity),
            {meanings[key->origin], meanings[key->stack],
             record->types[nested->site] == READERS_SITE}};
    }
    for (size_t i = 0; i < nesting->held_count; i++) {
        struct edge *edge = allocate(1, sizeof *edge);
        *edge = (struct edge){.nesting = nesting,
                              .from = &nesting->locks[i],
                              .to = &nesting->locks[nesting->held_count]};
        append(&search->edges, edge);
        append(&edge->from->lock->edges, edge);
    }
    return true;
}

// Cycles lie within strongly connected components, and in a sound program those are single locks.
static void find_components(struct search *search, struct lock *lock)
{
    lock->arrival = lock->lowest = ++search->arrivals;
    append(&search->path, lock);
    for (size_t i = 0; i < lock->edges.count; i++) {
        struct lock *next = ((struct edge *)lock->edges.items[i])->to->lock;
        if (!next->arrival)
            find_components(search, next);
        if (!next->component)
            lock->lowest = MIN(lock->lowest, next->lowest);
    }
    while (lock->lowest == lock->arrival && !lock->component)
        ((struct lock *)search->path.items[--search->path.count])->component = lock->arrival;
}

static bool can_be_held(const struct nesting *nesting)
{
    for (const struct holding *held = nesting->locks; held < nesting->locks + nesting->held_count;
         held++)
        if (held->lock->has_writer || (held->lock->readers > 0 && !held->taking.reading))
            return false;
    return true;
}

static void set_held(const struct edge *edge, bool is_held)
{
    const struct nesting *nesting = edge->nesting;
    size_t change = is_held ? 1 : SIZE_MAX;
    *edge->line_uses += change;
    for (const struct holding *held = nesting->locks; held < nesting->locks + nesting->held_count;
         held++) {
        if (held->taking.reading)
            held->lock->readers += change;
        else
            held->lock->has_writer = is_held;
    }
}

static bool must_wait(const struct edge *asker, const struct edge *holder)
{
    return !asker->to->taking.reading || !holder->from->taking.reading;
}

// Whoever mends that cycle mends this one too.
static bool repeats_a_cycle(struct search *search)
{
    for (size_t i = 0; i < search->found.count; i++) {
        const struct list *lines = search->found.items[i];
        size_t shared = 0;
        while (shared<lines->count &&*(size_t *)lines->items[shared]> 0)
            shared++;
        search->budget -= (long)shared + 1;
        if (shared == lines->count)
            return true;
    }
    return false;
}

static bool is_same_taking(struct taking a, struct taking b)
{
    return a.row == b.row && a.trace->place == b.trace->place;
}

// Several programs of one run, or several runs, may show the same.
static bool is_listed(const struct lock_order *order, const struct list *cycle)
{
    for (size_t i = 0; i < order->cycles.count; i++) {
        const struct list *listed = order->cycles.items[i];
        for (size_t turn = 0; listed->count == cycle->count && turn < cycle->count; turn++) {
            size_t same = 0;
            for (; same < cycle->count; same++) {
                const struct order_step *a = listed->items[(turn + same) % cycle->count],
                                        *b = cycle->items[same];
                if (!is_same_taking(a->held, b->held) || !is_same_taking(a->wanted, b->wanted))
                    break;
            }
            if (same == cycle->count)
                return true;
        }
    }
    return false;
}

static void add_cycle(struct search *search)
{
    struct list cycle = {0}, *lines = allocate(1, sizeof *lines);
    for (size_t i = 0; i < search->path.count; i++) {
        const struct edge *edge = search->path.items[i];
        struct order_step *step = allocate(1, sizeof *step);
        *step = (struct order_step){edge->from->taking, edge->to->taking};
        append(&cycle, step);
        append(lines, edge->line_uses);
    }
    append(&search->found, lines);
    if (is_listed(search->order, &cycle))
        free_list_and_items(&cycle);
    else
        append(&search->order->cycles, memcpy(allocate(1, sizeof cycle), &cycle, sizeof cycle));
    if (search->found.count == MOST_CYCLES)
        search->budget = 0;
}

// Each cycle is sought only from its earliest lock.
static void extend_path(struct search *search, const struct lock *start, const struct lock *end)
{
    struct list *path = &search->path;
    for (size_t i = 0; i < end->edges.count && --search->budget > 0; i++) {
        struct edge *edge = end->edges.items[i];
        const struct lock *next = edge->to->lock;
        if (next->component != start->component || next->arrival < start->arrival ||
            !can_be_held(edge->nesting) ||
            (path->count > 0 && !must_wait(path->items[path->count - 1], edge)))
            continue;
        if (!edge->line_uses)
            edge->line_uses = uses_of_lines(search, &edge->from->taking, &edge->to->taking);
        append(path, edge);
        set_held(edge, true);
        bool is_new = !repeats_a_cycle(search);
        if (is_new && next == start && must_wait(edge, path->items[0]))
            add_cycle(search);
        else if (is_new && next != start && path->count < search->longest)
            extend_path(search, start, next);
        else
            search->was_too_long |= is_new && next != start;
        set_held(edge, false);
        path->count--;
    }
}

static void find_order_cycles(struct search *search)
{
    const struct list *locks = &search->locks.list;
    for (size_t i = 0; i < locks->count; i++)
        if (!((struct lock *)locks->items[i])->arrival)
            find_components(search, locks->items[i]);
    for (search->longest = 2; search->budget > 0; search->longest += search->longest / 2) {
        search->was_too_long = false;
        for (size_t i = 0; i < locks->count; i++)
            extend_path(search, locks->items[i], locks->items[i]);
        if (!search->was_too_long)
            break;
    }
    search->order->is_partial |= search->budget <= 0;
}

static void free_search(struct search *search)
{
    for (size_t i = 0; i < search->locks.list.count; i++)
        free(((struct lock *)search->locks.list.items[i])->edges.items);
    for (size_t i = 0; i < search->found.count; i++)
        free(((struct list *)search->found.items[i])->items);
    free_catalogue(&search->locks);
    free_catalogue(&search->lines);
    free_list_and_items(&search->nestings);
    free_list_and_items(&search->edges);
    free_list_and_items(&search->found);
    free(search->path.items);
}

void search_lock_order(struct lock_order *order, const struct record *record,
                       void *const meanings[])
{
    struct search search = {.order = order, .budget = BUDGET};
    for (uint32_t number = 1; number < record->cells; number++) {
        const struct nestings_entry *summary = entry_at(record, number);
        if (record->types[number] == NESTINGS) {
            order->was_recorded = true;
            order->is_partial |= load_relaxed(&summary->is_partial) || record->overflowed;
        } else if (record->types[number] == NESTING) {
            order->is_partial |= !add_nesting(&search, record, entry_at(record, number), meanings);
        }
    }
    order->nestings += search.nestings.count;
    find_order_cycles(&search);
    free_search(&search);
}

void free_lock_order(struct lock_order *order)
{
    for (size_t i = 0; i < order->cycles.count; i++)
        free_list_and_items(order->cycles.items[i]);
    free_list_and_items(&order->cycles);
}
