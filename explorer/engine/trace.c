#include "explorer/engine/trace.h"

#include "explorer/engine/hooks.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void (*hear)(const struct event *);
static bool in_the_cycle;

// "FILE:LINE EXPRESSION", where the expression is "&(&x)->atomic_cell" or missing.
static struct source parse_site(const char *site)
{
    struct source source = {0};
    char *end = NULL;
    const char *colon = site;
    for (; (colon = strchr(colon, ':')); colon++) {
        source.line = strtoul(colon + 1, &end, 10);
        if (source.line && (*end == ' ' || *end == '\n'))
            break;
    }
    if (!colon)
        return (struct source){0};
    const char *file =
        colon - site < (long)sizeof source.file ? site : colon + 1 - sizeof source.file;
    memcpy(source.file, file, colon - file);
    const char *start = strstr(end, "&("), *stop = strrchr(end, ')');
    if (start && stop) {
        start += start[2] == '&' ? 3 : 2;
        snprintf(source.expression, sizeof source.expression, "%.*s", (int)(stop - start), start);
    }
    return source;
}

static struct source look_up_code(const char *return_address)
{
    char text[4096];
    snprintf(text, sizeof text, "addr2line -e /proc/%d/exe %p", getpid(),
             (const void *)(return_address - 1));
    FILE *output = popen(text, "r");
    if (!output)
        return (struct source){0};
    struct source source = parse_site(fgets(text, sizeof text, output) ? text : "");
    pclose(output);
    return source;
}

// A thread that spins repeats a few accesses many times.
static struct source source_of_code(const char *return_address)
{
    static struct {
        const char *address;
        struct source source;
    } known[251];
    size_t slot = (uintptr_t)return_address % COUNT(known);
    if (known[slot].address != return_address) {
        known[slot].address = return_address;
        known[slot].source = look_up_code(return_address);
    }
    return known[slot].source;
}

struct source source_of(const struct event *event)
{
    const struct operation *operation = event->operation;
    if (!operation || !operation->site || operation->kind > OP_MEMBARRIER)
        return (struct source){0};
    return is_plain(event) ? source_of_code(operation->site) : parse_site(operation->site);
}

static void add_words(struct event *event, const char *words)
{
    size_t length = strlen(event->detail);
    snprintf(event->detail + length, sizeof event->detail - length, "%s", words);
}

const char *value_in_words(const struct location *variable, uint64_t value)
{
    static char text[32];
    value &= UINT64_MAX >> (64 - 8 * variable->size);
    snprintf(text, sizeof text, value <= UINT16_MAX ? "%" PRIu64 : "%#" PRIx64, value);
    return text;
}

static void add_value(struct event *event, const char *before, uint64_t value)
{
    add_words(event, before);
    add_words(event, value_in_words(event->variable, value));
}

static void describe_access(struct event *event)
{
    const struct operation *operation = event->operation;
    uint64_t found = event->access.value;
    bool stores = operation->kind == OP_STORE || operation->kind == OP_PLAIN_WRITE;
    bool wrote = writes(operation, found);
    if (is_plain(event))
        event->verb = stores ? "plain write" : "plain read";
    else
        event->verb = stores ? "store" : wrote ? "swap" : "load";
    if (event->access.race) {
        add_words(event, ": a race");
        return;
    }
    if (!stores)
        add_value(event, " is ", found);
    if (wrote)
        add_value(event, stores ? " = " : ", now ", value_written(operation, found));
    if (event->access.stale)
        add_words(event, wrote ? " (already overwritten)" : " (stale)");
}

static const char *words_for(const struct operation *operation, const struct access *access)
{
    switch (operation->kind) {
    case OP_FENCE:
        return operation->order == __ATOMIC_RELAXED ? NULL : "fence";
    case OP_MEMBARRIER:
        return "membarrier";
    case OP_FUTEX_COMPARE:
        return access->value ? "sleeps" : "does not sleep: the futex has changed";
    case OP_ASLEEP:
        return access->value ? "wakes for no reason" : "sleeps until its time is up";
    case OP_FUTEX_WAKE:
        return "wakes sleepers";
    case OP_PAUSE:
        return "waits";
    case OP_STEP:
    case OP_MARK:
        return operation->site;
    default:
        return NULL;
    }
}

static void describe(const struct state *state, unsigned thread, const struct point *point,
                     const struct access *access)
{
    struct event event = {.thread = thread, .repeats = in_the_cycle};
    if (!point) {
        const struct store_buffer *buffer = &state->memory.buffers[thread];
        event.variable = &locations[buffer->stores[0].location];
        event.verb = "store";
        add_value(&event, " = ", event.variable->values[buffer->stores[0].value]);
        add_words(&event, " reaches memory");
    } else {
        event.operation = &point->operation;
        event.access = *access;
        if (point->operation.kind > OP_FETCH_OR) {
            event.verb = words_for(&point->operation, access);
        } else if (!locations[point->location].ghost) {
            event.variable = &locations[point->location];
            describe_access(&event);
        }
    }
    if (event.verb)
        hear(&event);
}

void narrate(void (*listener)(const struct event *))
{
    hear = listener;
    on_operation = describe;
}

// Packing drops old values, which changes what the ways of a later move mean.
static void replay(struct state *state, struct move move)
{
    unsigned char bytes[PACKED_LIMIT];
    pack_state(state, bytes);
    make_move(state, move);
}

static void replay_to(struct state *state, const struct graph *graph, uint32_t node)
{
    if (node == 0)
        return;
    replay_to(state, graph, graph->nodes[node].parent);
    replay(state, graph->nodes[node].move);
}

void replay_failure(const struct verdict *verdict, void (*listener)(const struct event *))
{
    static struct state state;
    narrate(listener);
    machine_start(&state);
    replay_to(&state, verdict->graph, verdict->ending.start);
    in_the_cycle = verdict->repeats;
    for (unsigned i = 0; i < verdict->ending.length; i++)
        replay(&state, verdict->ending.moves[i]);
}
