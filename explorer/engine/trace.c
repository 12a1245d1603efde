#include "explorer/engine/trace.h"

#include "explorer/engine/hooks.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TEXT_LIMIT = 256 };

// Source text such as `flag[me]` does not say which variable it was, so each also gets a number.
static unsigned numbers[MAX_LOCATIONS], numbered;

static void print_place(unsigned thread, const char *place)
{
    int length = (int)strcspn(place, " \n");
    const char *slash = memrchr(place, '/', length);
    int folder = slash ? (int)(slash + 1 - place) : 0;
    printf("  thread %u  %-18.*s  ", thread, length - folder, place + folder);
}

static void print_place_of_code(unsigned thread, const char *return_address)
{
    char text[TEXT_LIMIT];
    snprintf(text, sizeof text, "addr2line -e /proc/%d/exe %p", getpid(),
             (const void *)(return_address - 1));
    FILE *output = popen(text, "r");
    print_place(thread, output && fgets(text, sizeof text, output) ? text : "?");
    if (output)
        pclose(output);
}

static void print_variable(unsigned location, const char *site)
{
    if (!numbers[location])
        numbers[location] = ++numbered;
    printf("#%u", numbers[location]);
    if (!site)
        return;
    // The text is "&(&x)->atomic_cell".
    const char *start = strchr(site, '(') + 1;
    start += *start == '&';
    printf(" %.*s", (int)(strrchr(start, ')') - start), start);
}

static void print_value(const char *before, unsigned location, uint64_t value)
{
    value &= UINT64_MAX >> (64 - 8 * locations[location].size);
    printf(value <= UINT16_MAX ? "%s%" PRIu64 : "%s%#" PRIx64, before, value);
}

static void print_access(unsigned thread, const struct point *point, const struct access *access)
{
    const struct operation *operation = &point->operation;
    bool wrote = writes(operation, access->value);
    print_place(thread, operation->site);
    printf(operation->kind == OP_STORE ? "store " : wrote ? "swap  " : "load  ");
    print_variable(point->location, operation->site);
    if (!access->race && operation->kind != OP_STORE)
        print_value(" is ", point->location, access->value);
    if (!access->race && wrote)
        print_value(operation->kind == OP_STORE ? " = " : ", now ", point->location,
                    value_written(operation, access->value));
    if (access->stale)
        printf(wrote ? " (already overwritten)" : " (stale)");
    puts(access->buffered ? " (buffered)" : "");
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
    case OP_STEP:
        return operation->site;
    default:
        return NULL;
    }
}

static void print_operation(const struct state *state, unsigned thread, const struct point *point,
                            const struct access *access)
{
    if (!point) {
        print_place(thread, "");
        printf("its store to ");
        print_variable(state->memory.buffers[thread].stores[0].location, NULL);
        puts(" reaches memory");
        return;
    }
    const struct operation *operation = &point->operation;
    const char *words = words_for(operation, access);
    if (words) {
        bool has_line = operation->kind == OP_FENCE || operation->kind == OP_MEMBARRIER;
        print_place(thread, has_line ? operation->site : "");
        puts(words);
    } else if (operation->kind >= OP_LOAD && operation->kind <= OP_FETCH_OR) {
        if (is_shared(&locations[point->location]))
            print_access(thread, point, access);
    } else if (access->race) {
        print_place_of_code(thread, operation->site);
        print_variable(point->location, NULL);
        puts(": a plain access, which another thread's write does not happen before");
    }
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

void print_trace(const struct verdict *verdict)
{
    static struct state state;
    on_operation = print_operation;
    machine_start(&state);
    replay_to(&state, verdict->graph, verdict->ending.start);
    if (verdict->repeats)
        puts("  and then, for ever:");
    for (unsigned i = 0; i < verdict->ending.length; i++)
        replay(&state, verdict->ending.moves[i]);
    printf("  %s\n", verdict->failure);
}
