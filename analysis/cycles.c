#include "analysis/cycles.h"

#include "analysis/memory.h"

#include <stdlib.h>

// A depth-first search, in which a stuck thread leads to those that keep it out.
struct search {
    const struct snapshot *snapshot;
    struct node {
        struct link link;
        enum { UNSEEN, ON_PATH, DONE } state;
        struct node *next; // on the path
    } * nodes;             // by the number of the thread's entry
    struct list cycles;
};

static bool is_stuck(const struct snapshot *snapshot, const struct standing *wait,
                     uint64_t least_ns)
{
    return !wait->claim->is_timed && (!snapshot->record.is_live || wait->ns >= least_ns);
}

static struct node *node_of(const struct search *search, const struct standing *standing)
{
    return &search->nodes[((const char *)standing->thread - search->snapshot->record.bytes) /
                          CELL_SIZE];
}

static void keep_cycle(struct search *search, struct node *first)
{
    struct list *cycle = allocate(1, sizeof *cycle);
    for (struct node *node = first; node->state == ON_PATH; node = node->next) {
        struct link *link = allocate(1, sizeof *link);
        *link = node->link;
        append(cycle, link);
        node->state = DONE;
    }
    append(&search->cycles, cycle);
}

static bool visit(struct search *search, struct node *node);

// These return true once they have found a cycle.
static bool follow(struct search *search, struct node *from, const struct standing *blocker,
                   bool is_hold)
{
    struct node *node = node_of(search, blocker);
    if (!node->link.wait || node->state == DONE)
        return false;
    from->next = node;
    node->link.hold = is_hold ? blocker : NULL;
    if (node->state == ON_PATH) {
        keep_cycle(search, node);
        return true;
    }
    return visit(search, node);
}

static bool visit(struct search *search, struct node *node)
{
    const struct standing *wait = node->link.wait;
    const struct contest *contest = wait->contest;
    bool found = false, kept_out = false;
    node->state = ON_PATH;
    for (size_t i = 0; i < contest->holders.count && !found; i++) {
        const struct standing *hold = contest->holders.items[i];
        if (!wait->reading || !hold->reading) {
            kept_out = true;
            found = follow(search, node, hold, true);
        }
    }
    // A reader that only readers keep out has given way to a writer.
    for (size_t i = 0; wait->reading && !kept_out && i < contest->waiters.count && !found; i++) {
        const struct standing *other = contest->waiters.items[i];
        found = !other->reading && follow(search, node, other, false);
    }
    node->state = DONE;
    return found;
}

struct list find_cycles(const struct snapshot *snapshot, uint64_t least_ns)
{
    struct search search = {snapshot, allocate(snapshot->record.cells, sizeof(struct node)), {0}};
    for (size_t i = 0; i < snapshot->contests.list.count; i++) {
        const struct contest *contest = snapshot->contests.list.items[i];
        for (size_t k = 0; k < contest->waiters.count; k++)
            if (is_stuck(snapshot, contest->waiters.items[k], least_ns))
                node_of(&search, contest->waiters.items[k])->link.wait = contest->waiters.items[k];
    }
    for (uint32_t number = 0; number < snapshot->record.cells; number++)
        if (search.nodes[number].link.wait && search.nodes[number].state == UNSEEN)
            visit(&search, &search.nodes[number]);
    free(search.nodes);
    return search.cycles;
}

size_t stuck_behind_leaver(const struct snapshot *snapshot, const struct standing *hold,
                           uint64_t least_ns)
{
    const struct list *waiters = &hold->contest->waiters;
    size_t count = 0;
    for (size_t i = 0; hold->thread->has_exited && i < waiters->count; i++)
        count += is_stuck(snapshot, waiters->items[i], least_ns);
    return count;
}

size_t count_hangs(const struct snapshot *snapshot, uint64_t least_ns)
{
    struct list cycles = find_cycles(snapshot, least_ns);
    size_t count = cycles.count;
    for (size_t i = 0; i < cycles.count; i++)
        free_list_and_items(cycles.items[i]);
    free_list_and_items(&cycles);
    for (size_t i = 0; i < snapshot->contests.list.count; i++) {
        const struct contest *contest = snapshot->contests.list.items[i];
        for (size_t k = 0; k < contest->holders.count; k++)
            count += stuck_behind_leaver(snapshot, contest->holders.items[k], least_ns) > 0;
    }
    return count;
}
