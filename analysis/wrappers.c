#include "analysis/wrappers.h"

#include "analysis/releases.h"
#include "analysis/traces.h"

#include <dwarf.h>
#include <inttypes.h>
#include <stdlib.h>

enum { LARGEST_WRAPPER = 1024 }; // bytes of code

// A call stack that took the locks of one origin.
struct use {
    uint32_t origin;
    struct trace trace;
};

// A place in the source, and what has come through it.
struct passage {
    struct catalogue frames;                  // the compiler's copies of it
    struct catalogue callers, origins, pairs; // sets: of the next frames out, locks, and both
    uint64_t last_stack;
    bool has_several_stacks; // which may part only beyond further wrappers
    bool has_family;         // an origin with several locks
};

struct census {
    const struct record *record;
    struct catalogue uses;
    bool *is_family; // by origin
};

static void add_use(struct census *census, uint32_t origin, uint32_t stack)
{
    if (!origin || !stack)
        return;
    struct use *use = item_for(&census->uses, sizeof *use, "%u %u", origin, stack);
    const struct stack_entry *entry = entry_at(census->record, stack);
    use->origin = origin;
    for (size_t i = use->trace.depth; i < entry->depth; i = ++use->trace.depth) {
        struct address address = entry->returns[i];
        const struct object_entry *object = entry_at(census->record, address.object);
        use->trace.returns[i].binary =
            address.object ? binary_at(object->path, &object->build_id) : no_binary();
        use->trace.returns[i].offset = address.offset;
    }
}

static void count_passage(struct catalogue *passages, const struct census *census, struct use *use)
{
    use->trace.place = NULL;
    find_place(&use->trace);
    struct frame *place = (struct frame *)use->trace.place;
    struct callers callers = callers_of_place(&use->trace);
    if (!callers.next)
        return;
    char *key = key_of_place(place);
    struct passage *passage = item_for(passages, sizeof *passage, "%s", key);
    free(key);
    *(struct frame **)item_for(&passage->frames, sizeof(struct frame *), "%p", (void *)place) =
        place;
    item_for(&passage->callers, 1, "%" PRIx64, callers.next);
    item_for(&passage->origins, 1, "%u", use->origin);
    item_for(&passage->pairs, 1, "%" PRIx64 " %u", callers.next, use->origin);
    passage->has_several_stacks |= passage->last_stack && passage->last_stack != callers.all;
    passage->last_stack = callers.all;
    passage->has_family |= census->is_family[use->origin];
}

struct body {
    uint64_t size; // zero if it is not known
    bool releases, calls_back;
};

static void add_code(struct body *body, const struct binary *binary, struct extent code)
{
    body->size += code.end - code.start;
    body->releases |= body->size > LARGEST_WRAPPER || releases_a_lock(binary, code);
    body->calls_back |= body->size <= SMALL_FUNCTION && calls_a_pointer(binary, code);
}

static struct body body_of(struct frame *frame)
{
    const struct binary *binary = frame->call->binary;
    struct body body = {0};
    struct extent code;
    Dwarf_Addr base;
    if (!frame->inlined.addr)
        add_code(&body, binary, function_around(binary, frame->call->offset - 1));
    else
        for (ptrdiff_t next = 0;
             (next = dwarf_ranges(&frame->inlined, next, &base, &code.start, &code.end)) > 0;)
            add_code(&body, binary, code);
    return body;
}

// A table with a lock for each shard has several callers and locks too, but does its own work under
// them. So a wrapper leaves its lock held; or else it is small, and is handed lock and work alike.
static bool is_wrapping(const struct passage *passage)
{
    if (!passage->has_several_stacks || (passage->origins.list.count < 2 && !passage->has_family))
        return false;
    struct frame *frame = *(struct frame **)passage->frames.list.items[0];
    if (frame->is_wrapper || !frame->call->binary->elf)
        return false;
    struct body body = body_of(frame);
    return body.size > 0 && (!body.releases || (body.size <= SMALL_FUNCTION && body.calls_back));
}

// Returns whether it has found any, past which there may be more.
static bool mark_a_layer(const struct census *census)
{
    struct catalogue passages = {0};
    for (size_t i = 0; i < census->uses.list.count; i++)
        count_passage(&passages, census, census->uses.list.items[i]);
    bool found = false;
    for (size_t i = 0; i < passages.list.count; i++) {
        struct passage *passage = passages.list.items[i];
        bool wraps = is_wrapping(passage);
        found |= wraps;
        for (size_t k = 0; k < passage->frames.list.count; k++) {
            struct frame *frame = *(struct frame **)passage->frames.list.items[k];
            frame->is_wrapper |= wraps;
            frame->has_unrelated_locks = passage->origins.list.count > 1 &&
                                         passage->pairs.list.count == passage->callers.list.count;
        }
        free_catalogue(&passage->frames);
        free_catalogue(&passage->callers);
        free_catalogue(&passage->origins);
        free_catalogue(&passage->pairs);
    }
    free_catalogue(&passages);
    return found;
}

void find_wrappers(const struct snapshot *snapshot)
{
    const struct record *record = &snapshot->record;
    struct census census = {record, .is_family = allocate(record->cells, sizeof(bool))};
    uint64_t *locks = allocate(record->cells, sizeof *locks);
    for (uint32_t number = 1; number < record->cells; number++) {
        const struct counter_key *key = entry_at(record, number);
        if (snapshot->tallies[number]) {
            add_use(&census, key->origin, key->stack);
            locks[key->origin] += snapshot->tallies[number]->mutexes;
            census.is_family[key->origin] = locks[key->origin] > 1;
        }
    }
    while (mark_a_layer(&census))
        continue;
    free(locks);
    free(census.is_family);
    free_catalogue(&census.uses);
}
