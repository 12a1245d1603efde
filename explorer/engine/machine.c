#include "explorer/engine/machine.h"

#include <string.h>

// Ends a move in a loop that touches nothing shared.
enum { LONGEST_MOVE = 1000 };

const struct memory_model *const models[MODEL_COUNT] = {&sc_model, &tso_model, &c11_model};
const struct memory_model *model;
void (*on_operation)(const struct state *, unsigned, const struct point *, const struct access *);

static const struct point *point_of(const struct state *state, unsigned thread)
{
    return &points[state->at[thread]];
}

bool has_finished(const struct state *state, unsigned thread)
{
    return point_of(state, thread)->operation.kind == OP_FINISHED;
}

// Whether another thread must get the chance to run first. A plain access needs none, since C11
// searches show that it races with nothing. They notice a race at the access that follows a write,
// so there a write must get the chance to come before a read.
static bool is_visible(const struct state *state, unsigned thread, const struct outcome *so_far)
{
    const struct point *point = point_of(state, thread);
    const struct location *location = &locations[point->location];
    switch (point->operation.kind) {
    case OP_PLAIN_READ:
        return (model == &c11_model || check.may_race) && !location->ghost &&
               location->writers & ~(1U << thread);
    case OP_PLAIN_WRITE:
        return check.may_race && model != &c11_model && is_shared(location);
    case OP_COMPILER_FENCE:
    case OP_PAUSE:
    case OP_MARK:
    case OP_PROGRESS:
    case OP_FAIL:
        return false;
    case OP_LOAD:
        return location->writers & ~(1U << thread);
    case OP_STORE:
        return is_shared(location);
    case OP_FENCE:
        return model->fence_is_visible(&state->memory, thread, so_far->buffered);
    default:
        return point->operation.kind > OP_FETCH_OR || is_shared(location);
    }
}

static void advance(struct state *state, unsigned thread, uint64_t result)
{
    state->at[thread] = next_point(thread, state->at[thread], result);
}

static void wake_sleepers(struct state *state, const struct operation *wake)
{
    for (unsigned thread = 0; thread < check.threads; thread++) {
        const struct operation *sleep = &point_of(state, thread)->operation;
        if (sleep->kind == OP_ASLEEP && sleep->address == wake->address &&
            (sleep->operand & wake->operand))
            advance(state, thread, true);
    }
}

static struct access operate(struct state *state, unsigned thread, unsigned way)
{
    const struct point *point = point_of(state, thread);
    const struct operation *operation = &point->operation;
    struct memory *memory = &state->memory;
    if (operation->kind < OP_FUTEX_COMPARE)
        return is_shared(&locations[point->location]) ? model->access(memory, thread, point, way)
                                                      : access_latest(memory, point);

    if (operation->kind <= OP_FUTEX_WAKE)
        model->order(memory, thread, operation);
    switch (operation->kind) {
    case OP_FUTEX_COMPARE:
        return (struct access){.value = access_latest(memory, point).value == operation->expected};
    case OP_FUTEX_WAKE:
        wake_sleepers(state, operation);
        return (struct access){0};
    case OP_WIPE:
        wipe_locations(memory->latest, operation);
        return (struct access){0};
    case OP_ASLEEP:
        return (struct access){.value = !operation->timed || way == 1};
    default:
        return (struct access){.value = way};
    }
}

static bool reaches_a_dead_frame(const struct state *state, const struct point *point)
{
    const struct location *location = &locations[point->location];
    return point->operation.kind < OP_FUTEX_COMPARE && location->stack >= 0 &&
           is_in_a_dead_frame(point_of(state, location->stack), location->address);
}

static void perform_next(struct state *state, unsigned thread, unsigned way,
                         struct outcome *outcome)
{
    const struct point *point = point_of(state, thread);
    enum operation_kind kind = point->operation.kind;
    if (kind == OP_FAIL) {
        outcome->failure = point->operation.site;
        return;
    }
    values_ran_out = false;
    struct access access = operate(state, thread, way);
    if (on_operation)
        on_operation(state, thread, point, &access);
    outcome->perverse |= access.stale;
    outcome->buffered += access.buffered && kind == OP_STORE;
    outcome->progress |= kind == OP_PROGRESS;
    if (kind == OP_PAUSE)
        state->running = NOBODY;
    if (values_ran_out)
        outcome->failure = no_room;
    else if (access.race)
        outcome->failure = "data race";
    else if (check.shares_locals && reaches_a_dead_frame(state, point))
        outcome->failure = "dead frame";
    else
        advance(state, thread, kind == OP_STORE || kind == OP_PLAIN_WRITE ? 0 : access.value);
}

static void run_while_unseen(struct state *state, unsigned thread, struct outcome *outcome)
{
    for (unsigned i = 0; i < LONGEST_MOVE && !outcome->failure && !location_split &&
                         !is_visible(state, thread, outcome);
         i++)
        perform_next(state, thread, 0, outcome);
    enum operation_kind next = point_of(state, thread)->operation.kind;
    if (next == OP_ASLEEP || next == OP_FINISHED)
        state->running = NOBODY;
}

const char *machine_start(struct state *state)
{
    struct outcome outcome = {0};
    memset(state, 0, sizeof *state);
    state->running = NOBODY;
    for (unsigned thread = 0; thread < check.threads; thread++)
        state->at[thread] = first_point(thread);
    for (unsigned thread = 0; thread < check.threads; thread++)
        run_while_unseen(state, thread, &outcome);
    return outcome.failure;
}

static unsigned ways_of(const struct state *state, unsigned thread)
{
    const struct point *point = point_of(state, thread);
    switch (point->operation.kind) {
    case OP_FINISHED:
        return 0;
    case OP_CHOOSE:
        return point->operation.operand;
    case OP_ASLEEP:
        return point->operation.timed ? 2 : 1;
    default:
        return point->operation.kind < OP_FUTEX_COMPARE ? model->ways(&state->memory, thread, point)
                                                        : 1;
    }
}

unsigned list_moves(const struct state *state, struct move moves[MAX_MOVES])
{
    unsigned count = 0;
    for (unsigned thread = 0; thread < check.threads; thread++) {
        for (unsigned way = 0, ways = ways_of(state, thread); way < ways; way++)
            moves[count++] = (struct move){thread, way};
        if (model == &tso_model && state->memory.buffers[thread].count)
            moves[count++] = (struct move){MAX_THREADS + thread, 0};
    }
    return count;
}

bool is_spurious(const struct state *state, struct move move)
{
    if (move.actor >= MAX_THREADS)
        return false;
    const struct operation *operation = &point_of(state, move.actor)->operation;
    return operation->kind == OP_ASLEEP && (!operation->timed || move.way == 1);
}

bool is_stale(const struct state *state, struct move move)
{
    return move.way > 0 && point_of(state, move.actor)->operation.kind < OP_FUTEX_COMPARE;
}

static bool is_about_to_touch(const struct state *state, unsigned thread, unsigned location)
{
    const struct point *point = point_of(state, thread);
    return newest_store(&state->memory.buffers[thread], location) ||
           (point->operation.kind <= OP_FUTEX_COMPARE && point->location == location);
}

bool is_awaited(const struct state *state, unsigned thread)
{
    const struct store_buffer *buffer = &state->memory.buffers[thread];
    for (unsigned other = 0; other < check.threads; other++)
        for (unsigned i = 0; other != thread && i < buffer->count; i++)
            if (is_about_to_touch(state, other, buffer->stores[i].location))
                return true;
    return false;
}

struct outcome make_move(struct state *state, struct move move)
{
    struct outcome outcome = {.perverse = is_spurious(state, move)};
    if (move.actor >= MAX_THREADS) {
        if (on_operation)
            on_operation(state, move.actor - MAX_THREADS, NULL, NULL);
        flush_one(&state->memory, move.actor - MAX_THREADS);
        return outcome;
    }
    state->running = move.actor;
    perform_next(state, move.actor, move.way, &outcome);
    run_while_unseen(state, move.actor, &outcome);
    return outcome;
}

size_t pack_state(struct state *state, unsigned char bytes[PACKED_LIMIT])
{
    // Locations found later hold their initial value, number 0, in the states packed before.
    unsigned used = location_count;
    while (used > 0 && state->memory.latest[used - 1] == 0)
        used--;
    unsigned char *end = mempcpy(bytes, state->at, check.threads * sizeof state->at[0]);
    *end++ = state->running;
    *end++ = used;
    end = mempcpy(end, state->memory.latest, used * sizeof(value_id));
    return model->pack(&state->memory, state->at, end) - bytes;
}

void unpack_state(struct state *state, const unsigned char *bytes, size_t size)
{
    const unsigned char *end = bytes + size;
    memcpy(state->at, bytes, check.threads * sizeof state->at[0]);
    bytes += check.threads * sizeof state->at[0];
    state->running = *bytes++;
    size_t used = *bytes++ * sizeof(value_id);
    memset(mempcpy(state->memory.latest, bytes, used), 0, sizeof state->memory.latest - used);
    model->unpack(&state->memory, bytes + used, end);
}

void copy_state(struct state *to, const struct state *from)
{
    size_t size = offsetof(struct state, memory.buffers) + sizeof from->memory.buffers;
    if (model == &c11_model)
        size = offsetof(struct state, memory.history.latest_carries) +
               location_count * sizeof from->memory.history.latest_carries[0];
    memcpy(to, from, size);
}
