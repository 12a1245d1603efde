// Breadth first, and with fewer preemptions first, so that a trace is short. To switch away from a
// thread that has paused, slept or finished is no preemption. To wake one for no reason, or to give
// it a stale value, counts as one.
#include "explorer/engine/search.h"

#include <sys/param.h>

enum { PAST_AN_OVERFLOW = 500000 }; // states

static struct graph graph;
static struct verdict verdict;

static unsigned bound;
static uint32_t state_limit, budget = UINT32_MAX;
// A search that has guessed wrongly what is shared goes on this far, to learn more for the next.
static uint32_t restart_at;

static uint32_t reach(struct state *state, uint32_t parent, struct move move)
{
    if (bound == ALL)
        state->running = NOBODY;
    unsigned char bytes[PACKED_LIMIT];
    uint32_t known = graph.states.count;
    uint32_t node = set_add(&graph.states, bytes, pack_state(state, bytes));
    if (node == known)
        graph.nodes[node] = (struct node){.parent = parent, .move = move};
    if (node == state_limit)
        give_up("%s under %s was cut short at %u states", check.name, model->name, node);
    return node;
}

static void fail(const char *failure, uint32_t node, const struct move *last)
{
    if (failure == no_room)
        give_up("%s: %s", check.name, no_room);
    verdict.failure = failure;
    verdict.ending.start = node;
    verdict.ending.length = last != NULL;
    if (last)
        verdict.ending.moves[0] = *last;
}

static void follow(uint32_t from, const struct state *state, struct move move)
{
    static struct state next;
    copy_state(&next, state);
    struct outcome outcome = make_move(&next, move);
    if (outcome.failure == no_room && budget != UINT32_MAX) {
        verdict.overflows = true; // it cannot finish any more, so it need not go much further
        budget = MIN(budget, graph.states.count + PAST_AN_OVERFLOW);
        return;
    }
    if (outcome.failure) {
        fail(outcome.failure, from, &move);
        return;
    }
    uint32_t to = reach(&next, from, move);
    if (outcome.perverse)
        return;
    if (++graph.edge_count == EDGE_LIMIT)
        give_up("too many states");
    graph.edges[graph.edge_count] =
        (struct edge){to, graph.nodes[from].first_edge, move, outcome.progress};
    graph.nodes[from].first_edge = graph.edge_count;
}

static bool preempts(const struct state *state, struct move move)
{
    if (bound == ALL)
        return false;
    if (move.actor >= MAX_THREADS) // a store that nobody is about to meet can as well land later
        return state->running != NOBODY && !is_awaited(state, move.actor - MAX_THREADS);
    return is_spurious(state, move) || is_stale(state, move) ||
           (state->running != NOBODY && state->running != move.actor);
}

static bool must_stop(void)
{
    if (sharing_changed && !restart_at)
        restart_at = 2 * graph.states.count + 1000;
    return verdict.failure || location_split || graph.states.count >= budget ||
           (restart_at && graph.states.count > restart_at);
}

static void expand(uint32_t number, bool preempting)
{
    static struct state state;
    size_t size;
    const void *bytes = set_member(&graph.states, number, &size);
    unpack_state(&state, bytes, size);

    struct node *node = &graph.nodes[number];
    for (unsigned thread = 0; thread < check.threads; thread++)
        node->unfinished |= !has_finished(&state, thread) << thread;
    struct move moves[MAX_MOVES];
    for (unsigned i = 0, count = list_moves(&state, moves); i < count; i++) {
        node->able |= !is_spurious(&state, moves[i]) << moves[i].actor;
        if (preempts(&state, moves[i]) == preempting && !must_stop())
            follow(number, &state, moves[i]);
    }
    if (node->unfinished && !node->able && !check.may_hang)
        fail("deadlock", number, NULL);
}

static void build_graph(void)
{
    if (location_split)
        forget_points();
    sharing_changed = location_split = false;
    restart_at = 0;
    verdict.complete = NOT_RUN;
    set_clear(&graph.states);
    graph.edge_count = 0;

    static struct state initial;
    fail(machine_start(&initial), 0, NULL);
    reach(&initial, 0, (struct move){0});
    for (uint32_t first = 0, preemptions = 0;; preemptions++) {
        uint32_t end = first;
        for (; end < graph.states.count && !must_stop(); end++)
            expand(end, false);
        if (must_stop())
            return;
        verdict.complete = bound == ALL ? ALL : UP_TO(preemptions);
        if (verdict.complete == bound)
            return;
        for (; first < end && !must_stop(); first++)
            expand(first, true);
    }
}

static void judge_cycles(void)
{
    if (find_fair_cycle(&graph, (1U << check.threads) - 1, &verdict.ending))
        verdict.failure = "livelock";
    for (unsigned thread = 0; check.nobody_starves && thread < check.threads; thread++)
        if (!verdict.failure && find_fair_cycle(&graph, 1U << thread, &verdict.ending))
            verdict.failure = "starvation";
    verdict.repeats = verdict.failure != NULL;
}

static void search_within(unsigned new_bound)
{
    bound = new_bound;
    do
        build_graph();
    while (sharing_changed || location_split);
    verdict.states = graph.states.count;
    if (!verdict.failure && !check.may_hang)
        judge_cycles();
}

// A store that is wrongly taken to be private passes those in its thread's buffer. That search will
// be discarded, but meanwhile it may follow a pointer that no real run could see.
static void learn_what_is_shared_without_buffers(void)
{
    model = &sc_model;
    bound = UP_TO(1);
    do
        build_graph();
    while (sharing_changed || location_split);
    model = &tso_model;
    verdict.failure = NULL;
}

const struct verdict *search(unsigned final_bound, uint32_t limit)
{
    state_limit = limit;
    verdict = (struct verdict){.graph = &graph};
    if (!graph.nodes) {
        graph.nodes = reserve(SET_LIMIT, sizeof *graph.nodes);
        graph.edges = reserve(EDGE_LIMIT, sizeof *graph.edges);
    }
    if (model == &tso_model)
        learn_what_is_shared_without_buffers();
    // A small search learns most of what is shared, and spares the large one its restarts.
    if (final_bound > UP_TO(2))
        search_within(UP_TO(1));
    if (!verdict.failure)
        search_within(final_bound);
    return &verdict;
}

// Breadth first, a search of all schedules covers the short ones. If it cannot finish, one by
// preemptions covers whole runs, and so shows something that can be stated.
const struct verdict *search_on_a_budget(unsigned final_bound, uint32_t new_budget)
{
    enum { MOST_PREEMPTIONS = 6 };
    budget = new_budget;
    search(final_bound, UINT32_MAX);
    if (!verdict.failure && !verdict.overflows && final_bound == ALL && verdict.complete != ALL)
        search_within(UP_TO(MOST_PREEMPTIONS));
    return &verdict;
}
