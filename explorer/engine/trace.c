#include "explorer/engine/trace.h"

#include "explorer/engine/hooks.h"

#include <inttypes.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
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

// A socket to an addr2line that ends when we do, or null.
static FILE *start_addr2line(void)
{
    int ends[2];
    char program[32];
    snprintf(program, sizeof program, "/proc/%d/exe", getpid());
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return NULL;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawnp(NULL, "addr2line", &actions, NULL, (char *[]){"addr2line", "-e", program, NULL},
                 environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    return fdopen(ends[0], "r");
}

static struct source look_up_code(const char *return_address)
{
    static FILE *addr2line;
    addr2line = addr2line ? addr2line : start_addr2line();
    char text[4096];
    int length = snprintf(text, sizeof text, "%p\n", (const void *)(return_address - 1));
    bool answers = addr2line && send(fileno(addr2line), text, length, MSG_NOSIGNAL) == length &&
                   fgets(text, sizeof text, addr2line);
    return parse_site(answers ? text : "");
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
    if (operation && operation->site && operation->kind <= OP_MEMBARRIER)
        return parse_site(operation->site);
    return operation && operation->code ? source_of_code(operation->code) : (struct source){0};
}

static void add_words(struct event *event, const char *words)
{
    size_t length = strlen(event->detail);
    snprintf(event->detail + length, sizeof event->detail - length, "%s", words);
}

const char *place_in_words(const void *address)
{
    static char text[48];
    int thread = space_of(address);
    if (thread < 0 || !check.shares_locals)
        return NULL;
    const struct space *space = &spaces[thread];
    const unsigned char *byte = address, *locals = space->stack - thread_locals_size;
    if (byte >= space->stack)
        snprintf(text, sizeof text, "stack%+td@%d", byte - (unsigned char *)(space + 1), thread);
    else if (byte >= locals)
        snprintf(text, sizeof text, "thread-local%+td@%d", byte - locals, thread);
    else
        snprintf(text, sizeof text, "heap%+td@%d", byte - space->heap, thread);
    return text;
}

const char *value_in_words(const struct location *variable, uint64_t value)
{
    static char text[64];
    uint64_t mask = UINT64_MAX >> (64 - 8 * variable->size), below_zero = -value & mask;
    value &= mask;
    const char *place = place_in_words((const void *)value);
    if (place)
        snprintf(text, sizeof text, "&%s", place);
    else if (value > UINT16_MAX && below_zero <= UINT8_MAX)
        snprintf(text, sizeof text, "-%" PRIu64, below_zero);
    else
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
