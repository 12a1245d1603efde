// A fair cycle lies within one strongly connected component, and a component has one exactly if
// each actor either moves within it or, somewhere in it, cannot. Components are Tarjan's (1972).
#include "explorer/engine/graph.h"

enum { ALL_ACTORS = (1 << 2 * MAX_THREADS) - 1, DONE = INT32_MAX };

struct finder {
    const struct graph *graph;
    unsigned starved;
    struct visit {
        uint32_t order; // from 1; DONE once its component has been judged
        uint32_t lowest;
        uint32_t edge;   // the next to follow; later, the one by which a path came
        uint32_t caller; // later, where that path came from
    } * visits;
    uint32_t *open; // visited nodes whose component is not complete
    uint32_t open_count, visit_count;
};

static bool counts(const struct finder *finder, const struct edge *edge)
{
    return !(edge->progress && finder->starved >> edge->move.actor & 1);
}

static bool stays_within(const struct finder *finder, const struct edge *edge, uint32_t root)
{
    uint32_t order = finder->visits[edge->to].order;
    return counts(finder, edge) && order >= finder->visits[root].order && order != DONE;
}

static bool is_fair(const struct finder *finder, uint32_t first)
{
    const struct graph *graph = finder->graph;
    uint32_t root = finder->open[first];
    unsigned moved = 0, unable = 0;
    for (uint32_t i = first; i < finder->open_count; i++) {
        const struct node *node = &graph->nodes[finder->open[i]];
        unable |= ~node->able;
        for (uint32_t e = node->first_edge; e; e = graph->edges[e].next)
            if (stays_within(finder, &graph->edges[e], root))
                moved |= 1U << graph->edges[e].move.actor;
    }
    return moved && ((moved | unable) & ALL_ACTORS) == ALL_ACTORS &&
           (graph->nodes[root].unfinished & finder->starved);
}

static unsigned served_by(const struct graph *graph, const struct edge *edge)
{
    return 1U << edge->move.actor | (~graph->nodes[edge->to].able & ALL_ACTORS);
}

// Appends the path that ends with edge `last` out of `node`.
static void append_path(const struct finder *finder, uint32_t from, uint32_t node, uint32_t last,
                        unsigned *owed, struct cycle *cycle)
{
    unsigned length = 1;
    for (uint32_t n = node; n != from; n = finder->visits[n].caller)
        length++;
    cycle->length += length;
    if (cycle->length > LONGEST_CYCLE)
        give_up("%s has a fair cycle that is too long to print", check.name);
    for (unsigned i = 1; i <= length; i++) {
        cycle->moves[cycle->length - i] = finder->graph->edges[last].move;
        *owed &= ~served_by(finder->graph, &finder->graph->edges[last]);
        last = finder->visits[node].edge;
        node = finder->visits[node].caller;
    }
}

// Extends the cycle by a shortest path that serves an actor that is owed a turn, or, if none is,
// that leads back to the start. Returns where it ends.
static uint32_t extend(struct finder *finder, uint32_t root, uint32_t from, unsigned *owed,
                       struct cycle *cycle)
{
    const struct graph *graph = finder->graph;
    uint32_t mark = ++finder->visit_count;
    uint32_t *queue = finder->open;
    queue[0] = from;
    finder->visits[from].lowest = mark;
    for (uint32_t head = 0, tail = 1;; head++) {
        uint32_t node = queue[head];
        for (uint32_t e = graph->nodes[node].first_edge; e; e = graph->edges[e].next) {
            const struct edge *edge = &graph->edges[e];
            if (!stays_within(finder, edge, root))
                continue;
            if (*owed ? *owed & served_by(graph, edge) : edge->to == cycle->start) {
                append_path(finder, from, node, e, owed, cycle);
                return edge->to;
            }
            struct visit *visit = &finder->visits[edge->to];
            if (visit->lowest != mark) {
                *visit = (struct visit){visit->order, mark, e, node};
                queue[tail++] = edge->to;
            }
        }
    }
}

static void trace_cycle(struct finder *finder, uint32_t first, struct cycle *cycle)
{
    uint32_t root = finder->open[first];
    cycle->length = 0;
    cycle->start = root;
    for (uint32_t i = first; i < finder->open_count; i++)
        if (finder->open[i] < cycle->start)
            cycle->start = finder->open[i]; // nearer to the initial state
    unsigned owed = finder->graph->nodes[cycle->start].able;
    uint32_t node = cycle->start;
    do
        node = extend(finder, root, node, &owed, cycle);
    while (owed || node != cycle->start);
}

static void enter(struct finder *finder, uint32_t node, uint32_t caller)
{
    uint32_t order = ++finder->visit_count;
    finder->visits[node] =
        (struct visit){order, order, finder->graph->nodes[node].first_edge, caller};
    finder->open[finder->open_count++] = node;
}

static bool close_component(struct finder *finder, uint32_t root, struct cycle *cycle)
{
    uint32_t first = finder->open_count - 1;
    while (finder->open[first] != root)
        first--;
    if (is_fair(finder, first)) {
        trace_cycle(finder, first, cycle);
        return true;
    }
    while (finder->open_count > first)
        finder->visits[finder->open[--finder->open_count]].order = DONE;
    return false;
}

static bool search_from(struct finder *finder, uint32_t start, struct cycle *cycle)
{
    enter(finder, start, start);
    for (uint32_t node = start;;) {
        struct visit *visit = &finder->visits[node];
        if (visit->edge) {
            const struct edge *edge = &finder->graph->edges[visit->edge];
            visit->edge = edge->next;
            if (!counts(finder, edge))
                continue;
            if (!finder->visits[edge->to].order) {
                enter(finder, edge->to, node);
                node = edge->to;
            } else if (finder->visits[edge->to].order < visit->lowest) {
                visit->lowest = finder->visits[edge->to].order;
            }
            continue;
        }
        if (visit->lowest == visit->order && close_component(finder, node, cycle))
            return true;
        if (node == start)
            return false;
        node = visit->caller;
        if (visit->lowest < finder->visits[node].lowest)
            finder->visits[node].lowest = visit->lowest;
    }
}

bool find_fair_cycle(const struct graph *graph, unsigned starved, struct cycle *cycle)
{
    uint32_t count = graph->states.count;
    struct finder finder = {.graph = graph,
                            .starved = starved,
                            .visits = reserve(count, sizeof *finder.visits),
                            .open = reserve(count, sizeof *finder.open)};
    bool found = false;
    for (uint32_t node = 0; node < count && !found; node++)
        found = !finder.visits[node].order && search_from(&finder, node, cycle);
    unreserve(finder.visits, count, sizeof *finder.visits);
    unreserve(finder.open, count, sizeof *finder.open);
    return found;
}
