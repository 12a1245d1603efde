#include "profiler/habits.h"

#include "base/hash.h"
#include "profiler/clock.h"
#include "profiler/entries.h"
#include "profiler/known_stacks.h"
#include "symbols/objects.h"

#include <sys/param.h>

enum {
    // A thread earns a nanosecond for stacks in every STACK_PRICE, and can save up this many.
    STACK_PRICE = 200,
    STACK_SAVINGS_NS = 1000000,
    LONGEST_WALK_NS = 20000, // any more was a preemption
};

static bool is_exact;

void habits_start(bool exact)
{
    is_exact = exact;
}

// The thread's last reading of the clock, which is recent whenever cost matters.
static uint64_t recently(void)
{
    return load_relaxed(&own_entry.entry->seen_ns) + (uint64_t)STACK_PRICE * STACK_SAVINGS_NS;
}

static bool is_hurried(void)
{
    return !is_exact && own_entry.notebook->hurried_until_ns > recently();
}

static void pay_for_stack(uint64_t began_ns)
{
    uint64_t *until = &own_entry.notebook->hurried_until_ns;
    uint64_t cost_ns = time_between(began_ns, clock_ns());
    *until = MAX(*until, began_ns) + STACK_PRICE * MIN(cost_ns, LONGEST_WALK_NS);
}

static uint32_t find_site(struct call_kind kind)
{
    uint64_t began_ns = is_exact ? 0 : clock_ns();
    uint32_t stack = stack_number(kind.site, __builtin_frame_address(0), &(struct footprints){0});
    uint32_t entry = enter_site(kind.type, kind.tag, stack, own_entry.slot);
    if (!is_exact)
        pay_for_stack(began_ns);
    return entry;
}

// No address of code has its top 16 bits set, and the type moves it past any other.
static uint64_t key_of_habit(struct call_kind kind)
{
    return (((uintptr_t)kind.site << 16) + kind.tag) ^ (uint64_t)kind.type << 58;
}

static struct habit *habit_at(uint64_t key)
{
    return &own_entry.notebook->habits[key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - HABIT_BITS)];
}

static uint32_t form_habit(uint64_t key, uint32_t entry)
{
    struct habit *habit = habit_at(key);
    if (own_entry.slot == SLOT_LIMIT) // then the notebook is shared
        return entry;
    habit->key = 0;
    compiler_fence(); // for a signal handler, which must not trust it while it changes
    habit->entry = entry;
    compiler_fence();
    habit->key = key;
    return entry;
}

void recognise_call(struct call_kind kind, struct claim *claim)
{
    uint64_t key = key_of_habit(kind);
    const struct habit *habit = habit_at(key);
    claim->manner = habit->key == key && is_hurried() ? GUESSED : EXACT;
    claim->site = claim->manner == GUESSED ? habit->entry : form_habit(key, find_site(kind));
}

void correct_call(struct call_kind kind, struct claim *claim)
{
    claim->site = find_site(kind);
    claim->manner = EXACT;
}

// The frames at the start of the stack that are this library's, or have come since the lock was
// taken. If nothing else is known, that was at the depth at which it is being released.
static unsigned count_newer_frames(const struct stack *stack, const struct trail *trail,
                                   const void *frame)
{
    struct object own;
    find_object((uintptr_t)count_newer_frames, &own);
    unsigned count = 0;
    while (count < stack->depth && stack->returns[count] - own.start < own.end - own.start)
        count++;
    if (!frame)
        return MIN(count + 1, stack->depth);
    for (const struct footprint *footprint = trail->footprints;
         footprint < trail->footprints + trail->count && count < stack->depth; footprint++) {
        const uintptr_t *place = trail->anchor + (uint16_t)footprint->bits;
        count += place < (const uintptr_t *)frame &&
                 (stack->returns[count] << POSITION_BITS ^ footprint->bits) <= UINT16_MAX;
    }
    return count;
}

// Out of line, so that the stack begins with a frame of this library's, which makes room.
__attribute__((noinline)) static uint32_t stack_of_hold(struct host_call caller)
{
    struct stack stack;
    struct trail trail;
    trail.anchor = __builtin_frame_address(0);
    trail.count = 0;
    capture_trail(&stack, __builtin_return_address(0), MAX(affordable_depth(), 2 * SHALLOW_DEPTH),
                  &trail);
    unsigned newer = count_newer_frames(&stack, &trail, caller.frame);
    stack.depth -= newer - 1;
    memmove(stack.returns + 1, stack.returns + newer, (stack.depth - 1) * sizeof *stack.returns);
    stack.returns[0] = (uintptr_t)caller.site;
    stack.hash = hash_word(hash_word(stack.hash, newer), stack.returns[0]);
    return enter_stack(&stack);
}

uint32_t recognise_hold(struct call_kind kind, struct host_call call)
{
    uint64_t key = key_of_habit(kind);
    if (habit_at(key)->key == key)
        return habit_at(key)->entry;
    return form_habit(key, enter_site(kind.type, kind.tag, stack_of_hold(call), own_entry.slot));
}

uint32_t correct_hold(const struct claim *hold, struct host_call caller, uint64_t worth_ns)
{
    if (!hold->site || (worth_ns < LONG_HOLD_NS && is_hurried()))
        return hold->site;
    uint64_t began_ns = clock_ns();
    const struct counter_key *key = record_entry(hold->site);
    uint32_t stack = stack_of_hold(caller);
    uint32_t entry =
        enter_site(load_relaxed(&key->entry.type), tag_for(key->origin), stack, own_entry.slot);
    pay_for_stack(began_ns);
    return stack && entry ? entry : hold->site;
}
