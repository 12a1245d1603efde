#include "explorer/chart.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_EVENTS = 1 << 16 }; // of one move
enum { PROGRESSES = 1, PERVERSE = 2, SPURIOUS = 4 };

// Each is a byte that says whether a failure has ended the run, and then the packed state.
static struct set states;
static uint32_t charted; // the first so many

// The way to the failure. Each is a position in its state's list of moves.
static uint8_t *path;
static uint32_t path_length;

static uint32_t number_of(struct state *state, bool failed)
{
    unsigned char bytes[1 + PACKED_LIMIT] = {failed};
    state->running = NOBODY; // a student may preempt at will
    return set_add(&states, bytes, 1 + pack_state(state, bytes + 1));
}

// Returns how many moves lead on from it.
static unsigned recall(uint32_t number, struct state *state, struct move moves[MAX_MOVES])
{
    size_t size;
    const unsigned char *bytes = set_member(&states, number, &size);
    unpack_state(state, bytes + 1, size - 1);
    return bytes[0] ? 0 : list_moves(state, moves);
}

static uint32_t follow(const struct state *from, struct move move, struct outcome *outcome)
{
    static struct state next;
    copy_state(&next, from);
    *outcome = make_move(&next, move);
    return number_of(&next, outcome->failure);
}

static uint32_t extend_path(uint32_t from, struct move move)
{
    static struct state state;
    struct move moves[MAX_MOVES];
    for (unsigned i = 0, count = recall(from, &state, moves); i < count; i++) {
        if (moves[i].actor == move.actor && moves[i].way == move.way) {
            path[path_length++] = i;
            return follow(&state, move, &(struct outcome){0});
        }
    }
    give_up("the way to the failure cannot be followed again");
}

static uint32_t trace_path_to(const struct graph *graph, uint32_t node)
{
    if (node == 0)
        return 0;
    return extend_path(trace_path_to(graph, graph->nodes[node].parent), graph->nodes[node].move);
}

bool survey(const struct verdict *verdict, uint32_t room)
{
    static struct state state;
    set_clear(&states);
    path = path ? path : reserve(SET_LIMIT, sizeof *path);
    path_length = 0;
    number_of(&state, machine_start(&state));
    if (verdict->failure) {
        uint32_t end = trace_path_to(verdict->graph, verdict->ending.start);
        for (unsigned i = 0; i < verdict->ending.length; i++)
            end = extend_path(end, verdict->ending.moves[i]);
    }
    uint32_t limit = states.count + room;
    for (charted = 0; charted < states.count && charted < limit && !location_split; charted++) {
        struct move moves[MAX_MOVES];
        for (unsigned i = 0, count = recall(charted, &state, moves); i < count; i++)
            follow(&state, moves[i], &(struct outcome){0});
    }
    return !sharing_changed && !location_split;
}

// The events of the move that is being made, and what tells them from those of another.
static struct event *events;
static struct mark {
    unsigned thread;
    const void *site, *code, *verb, *variable;
    char detail[sizeof events->detail];
} * marks;
static unsigned event_count;

static void (*tell_of)(const struct event *);

static void collect(const struct event *event)
{
    if (event_count == MOST_EVENTS - 1)
        give_up("a move has too many steps to chart");
    struct mark *mark = memset(&marks[event_count], 0, sizeof *mark);
    mark->thread = event->thread;
    mark->site = event->operation ? event->operation->site : NULL;
    mark->code = event->operation ? event->operation->code : NULL;
    mark->verb = event->verb;
    mark->variable = event->variable;
    snprintf(mark->detail, sizeof mark->detail, "%s", event->detail);
    events[event_count++] = *event;
}

// For a move of which nothing is told, since it is not the lock's own. `first` is null for a flush.
static const char *aside(const struct operation *first)
{
    if (!first)
        return "other data reaches memory";
    struct source source = source_of(&(struct event){.operation = first});
    if (strstr(source.file, "base/"))
        return "a step within wait_on or wake";
    bool guarded = first->kind == OP_PLAIN_WRITE && strstr(source.file, "explorer/watch.c");
    return guarded ? "uses the guarded data" : "goes on";
}

static void put_label(const struct operation *first, const char *failure)
{
    char *text;
    size_t length;
    FILE *out = stdout;
    if (!(stdout = open_memstream(&text, &length)))
        abort();
    for (unsigned i = 0; i < event_count; i++)
        tell_of(&events[i]);
    fclose(stdout);
    stdout = out;
    printf("%zu%c%s%c%s%c", length, 0, failure ? failure : "", 0, length ? "" : aside(first), 0);
    fwrite(text, 1, length, stdout);
    free(text);
}

// Of the events collected since the last call. A new one is written out.
static uint32_t label_of(const struct operation *first, const char *failure)
{
    static struct set labels;
    uint32_t known = labels.count;
    struct mark *last = memset(&marks[event_count], 0, sizeof *last);
    last->verb = failure;
    last->site = event_count == 0 && first ? first->site : NULL;
    uint32_t label = set_add(&labels, marks, (event_count + 1) * sizeof *marks);
    if (label == known)
        put_label(first, failure);
    event_count = 0;
    return label;
}

// What a thread's loads can find besides memory: its buffered stores, or under C11 the overwritten
// values that it may yet read.
static void put_pending(FILE *out, const struct memory *memory, unsigned thread)
{
    const char *comma = "";
    const struct store_buffer *buffer = &memory->buffers[thread];
    for (unsigned i = 0; model == &tso_model && i < buffer->count; i++, comma = ",")
        fprintf(out, "%s[%u,%u]", comma, buffer->stores[i].location, buffer->stores[i].value);

    const struct history *history = &memory->history;
    for (unsigned i = 0; model == &c11_model && i < history->count; i++) {
        const struct old_value *old = &history->old[i];
        if (old->plain || history->threads[thread].now >> i & 1)
            continue;
        fprintf(out, "%s[%u,%u]", comma, old->location, old->value);
        comma = ",";
    }
}

static void put_state(FILE *out, uint32_t number)
{
    static struct state state;
    struct move moves[MAX_MOVES];
    unsigned count = recall(number, &state, moves);
    fputs("[[", out);
    for (unsigned i = 0; i < location_count; i++)
        fprintf(out, "%s%u", i ? "," : "", state.memory.latest[i]);
    fputs("],[", out);
    for (unsigned thread = 0; thread < check.threads; thread++) {
        fputs(thread ? ",[" : "[", out);
        if (model == &tso_model || !has_finished(&state, thread))
            put_pending(out, &state.memory, thread);
        fputc(']', out);
    }
    fputs("],[", out);
    for (unsigned i = 0; i < count; i++) {
        struct outcome outcome;
        uint32_t to = follow(&state, moves[i], &outcome);
        unsigned actor = moves[i].actor;
        const struct operation *first =
            actor < MAX_THREADS ? &points[state.at[actor]].operation : NULL;
        fprintf(out, "%s[%u,%u,%ld,%d]", i ? "," : "",
                actor < MAX_THREADS ? actor : actor - MAX_THREADS + check.threads,
                label_of(first, outcome.failure), to < charted ? (long)to : -1,
                outcome.progress * PROGRESSES | outcome.perverse * PERVERSE |
                    is_spurious(&state, moves[i]) * SPURIOUS);
    }
    fputs("]]", out);
}

static void put_locations(FILE *out)
{
    for (const struct location *each = locations; each < locations + location_count; each++) {
        fprintf(out, "%s{\"address\":%lu,\"values\":[", each > locations ? "," : "",
                (uintptr_t)each->address);
        for (unsigned i = 0; i < each->value_count; i++)
            fprintf(out, "%s\"%s\"", i ? "," : "", value_in_words(each, each->values[i]));
        fputs("]}", out);
    }
}

void put_chart(const struct verdict *verdict, void (*tell)(const struct event *))
{
    char *json;
    size_t length;
    FILE *out = open_memstream(&json, &length);
    if (!out)
        abort();
    events = reserve(MOST_EVENTS, sizeof *events);
    marks = reserve(MOST_EVENTS, sizeof *marks);
    tell_of = tell;
    narrate(collect);

    static struct state start;
    label_of(NULL, machine_start(&start));
    fprintf(out, "{\"threads\":%u,\"mayHang\":%d,\"nobodyStarves\":%d,\"cycle\":%u,\"path\":[",
            check.threads, check.may_hang, check.nobody_starves,
            path_length - (verdict->repeats ? verdict->ending.length : 0));
    for (uint32_t i = 0; i < path_length; i++)
        fprintf(out, "%s%u", i ? "," : "", path[i]);
    fputs("],\"locations\":[", out);
    put_locations(out);
    fputs("],\"states\":[", out);
    for (uint32_t number = 0; number < charted; number++) {
        fputs(number ? "," : "", out);
        put_state(out, number);
    }
    fputs("]}", out);
    fclose(out);
    printf("%c%s", 0, json);
    free(json);
}
