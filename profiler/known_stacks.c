#include "base/read_modify_write.h"

#include "base/hash.h"
#include "base/kernel.h"
#include "profiler/clock.h"
#include "profiler/entries.h"
#include "profiler/known_stacks.h"
#include "symbols/objects.h"
#include "symbols/readable.h"

enum {
    SETS = 4096,
    WAYS = 8,
    TRAIL_SLOTS = 1 << 16,
    ARENA_SIZE = 8 << 20,
    PLUGIN_LIMIT = 4,
    SIGHTINGS = 16,
    // To unload a library and load another takes a dozen system calls, and page faults.
    QUICKEST_RELOAD_NS = 10000,
};

// Never changed once it is published.
struct known_stack {
    const void *site;
    uint64_t hash;
    uint32_t number;
    uint16_t footprint_count;
    // The libraries on it that could be replaced by others at the same addresses.
    uint16_t plugin_count;
    const struct plugin {
        uintptr_t address;
        uint64_t id;
    } * plugins;
    struct footprint footprints[];
};

static struct {
    regptr by_site[SETS][WAYS];
    regptr by_hash[TRAIL_SLOTS]; // so that one that has lost its way there is not stored again
    reg64 used;
    _Alignas(struct known_stack) char arena[ARENA_SIZE];
} * known;

void known_stacks_start(void)
{
    known = map_memory(sizeof *known);
}

// When the thread last found each of a few plugins in place.
static __attribute__((tls_model("initial-exec"))) _Thread_local struct sighting {
    uint64_t id, ns;
} sightings[SIGHTINGS];

static bool is_in_its_place(struct plugin plugin, uint64_t now)
{
    struct sighting *last = &sightings[plugin.id / 2 % SIGHTINGS]; // ids are odd
    if (last->id == plugin.id && now - last->ns < QUICKEST_RELOAD_NS)
        return true;
    struct object object;
    if (!find_object(plugin.address, &object) || object.id != plugin.id)
        return false;
    *last = (struct sighting){plugin.id, now};
    return true;
}

__attribute__((noinline)) static bool has_same_plugins(const struct known_stack *stack)
{
    uint64_t now = clock_ns();
    for (unsigned i = 0; i < stack->plugin_count; i++)
        if (!is_in_its_place(stack->plugins[i], now))
            return false;
    return true;
}

static inline bool is_current(const struct known_stack *stack, const void *site,
                              const uintptr_t *anchor)
{
    if (stack->site != site)
        return false;
    const struct footprint *end = stack->footprints + stack->footprint_count;
    for (const struct footprint *footprint = stack->footprints; footprint < end; footprint++)
        if (!is_in_place(*footprint, anchor))
            return false;
    return stack->plugin_count == 0 || has_same_plugins(stack);
}

// The innermost ones.
static uint16_t find_plugins(const struct stack *stack, struct plugin plugins[PLUGIN_LIMIT])
{
    uint16_t count = 0;
    for (unsigned i = 0; i < stack->depth && count < PLUGIN_LIMIT; i++) {
        struct object object;
        if (find_object(stack->returns[i] - 1, &object) && !object.is_permanent &&
            (count == 0 || plugins[count - 1].id != object.id))
            plugins[count++] = (struct plugin){stack->returns[i] - 1, object.id};
    }
    return count;
}

// Null if there is no room.
static struct known_stack *keep(const struct stack *stack, const struct trail *trail, uint64_t hash)
{
    if (load_relaxed(&known->used) > ARENA_SIZE)
        return NULL;
    struct plugin plugins[PLUGIN_LIMIT];
    uint16_t plugin_count = find_plugins(stack, plugins);
    size_t trail_size = trail->count * sizeof *trail->footprints;
    size_t size = sizeof(struct known_stack) + trail_size + plugin_count * sizeof *plugins;
    uint64_t at = fetch_add(&known->used, size);
    if (at + size > ARENA_SIZE)
        return NULL;
    struct known_stack *kept = (struct known_stack *)(known->arena + at);
    *kept = (struct known_stack){
        (const void *)stack->returns[0],
        hash,
        enter_stack(stack),
        (uint16_t)trail->count,
        plugin_count,
        memcpy(kept->footprints + trail->count, plugins, plugin_count * sizeof *plugins)};
    memcpy(kept->footprints, trail->footprints, trail_size);
    return kept;
}

// Out of line, to keep its room off the stack of the common call.
__attribute__((noinline)) static uint32_t walk(const void *site, const uintptr_t *anchor,
                                               regptr *way, regptr set[WAYS])
{
    struct stack stack;
    struct trail trail;
    trail.anchor = anchor;
    trail.count = 0;
    capture_trail(&stack, site, affordable_depth(), &trail);

    uint64_t hash =
        hash_bytes(stack.hash, trail.footprints, trail.count * sizeof(struct footprint));
    regptr *slot = &known->by_hash[hash % TRAIL_SLOTS];
    struct known_stack *kept = load_acquire(slot);
    if (!kept || kept->hash != hash)
        kept = keep(&stack, &trail, hash);
    if (!kept)
        return enter_stack(&stack);
    store_release(slot, kept);
    store_release(way < set + WAYS ? way : &set[hash / TRAIL_SLOTS % WAYS], kept);
    return kept->number;
}

// Threads' stacks differ by whole pages, so the place within a page stands for the depth.
uint32_t stack_number(const void *site, const uintptr_t *anchor, struct footprints *trail)
{
    uint64_t key = (uintptr_t)site * SMALLEST_PAGE + (uintptr_t)anchor % SMALLEST_PAGE;
    regptr *set = known->by_site[hash_word(0, key) % SETS], *way = set;
    for (const struct known_stack *stack; way < set + WAYS && (stack = load_acquire(way)); way++) {
        if (!is_current(stack, site, anchor))
            continue;
        if (stack->plugin_count == 0)
            *trail = (struct footprints){stack->footprints, stack->footprint_count};
        return stack->number;
    }
    return walk(site, anchor, way, set);
}
