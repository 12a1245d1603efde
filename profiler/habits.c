#include "profiler/counters.h"

#include "base/hash.h"
#include "profiler/clock.h"
#include "profiler/habits.h"
#include "profiler/known_stacks.h"
#include "symbols/objects.h"

#include <sys/param.h>

enum {
    SECOND_NS = 1000000000,
    // A thread earns a nanosecond for stacks in every STACK_PRICE, and can save up this many.
    STACK_PRICE = 100,
    STACK_SAVINGS_NS = 2000000,
    LONGEST_WALK_NS = 20000, // any more was a preemption
    // A habit skips as many calls as come in about this time, up to the limit.
    WINDOW_NS = 500000,
    WINDOW_LIMIT = 512,
    HEAT_BATCH = 64, // uses that a thread adds to a lock's heat at once
};

// By tag: the uses in the present second. Races only move the moment at which a lock turns hot.
static struct heat {
    reg64 second_began_ns;
    reg32 uses;
    reg32 was_hot; // in the second before
} * heats;

static bool is_exact;

void habits_start(bool exact)
{
    is_exact = exact;
    heats = map_memory((UINT16_MAX + 1) * sizeof *heats);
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
    uint64_t began_ns = clock_ns();
    uint32_t stack = stack_number(kind.site, __builtin_frame_address(0), &(struct footprints){0});
    uint32_t entry = enter_site(kind.type, kind.tag, stack, own_entry.slot);
    pay_for_stack(began_ns);
    return entry;
}

static bool heat_up(struct heat *heat, uint32_t uses, uint64_t now)
{
    uint64_t age_ns = time_between(load_relaxed(&heat->second_began_ns), now);
    if (age_ns >= SECOND_NS) {
        store_relaxed(&heat->second_began_ns, now);
        store_relaxed(&heat->was_hot, exchange(&heat->uses, 0) >= HOT_PER_SECOND &&
                                          age_ns < 2 * (uint64_t)SECOND_NS);
    }
    // Once the answer is known, the line stays in everybody's cache.
    return load_relaxed(&heat->uses) >= HOT_PER_SECOND ||
           fetch_add(&heat->uses, uses) >= HOT_PER_SECOND || load_relaxed(&heat->was_hot);
}

static uint16_t count_skipped(struct habit *habit)
{
    uint16_t skipped = habit->window - MIN(habit->skips, habit->window);
    habit->skips = habit->window = 0;
    if (skipped > 0) {
        struct site_entry *site = counters_at(habit->entry);
        add_to(&site->holds, skipped);
        add_to(&site->skipped, skipped);
    }
    return skipped;
}

void settle_habits(void)
{
    for (size_t i = 0; i < 1 << HABIT_BITS; i++)
        if (own_entry.notebook->habits[i].window > 0)
            count_skipped(&own_entry.notebook->habits[i]);
}

// Its length is uneven, so that it does not keep step with the program.
static uint16_t next_window(uint64_t uses, uint64_t took_ns)
{
    uint64_t fitting = uses * WINDOW_NS / (took_ns + 1), most = MIN(2 * uses, WINDOW_LIMIT);
    fitting = MIN(fitting, most);
    return (uint16_t)(fitting - hash_word(uses, took_ns) % (fitting / 2 + 1));
}

// For a call that ends the habit's window, if it has one. Returns the calls that were skipped.
static uint16_t renew(struct habit *habit, uint16_t tag)
{
    uint16_t skipped = count_skipped(habit);
    habit->uses += 1u + skipped;
    if (habit->uses < HEAT_BATCH && skipped == 0)
        return 0;
    uint64_t now = clock_ns();
    if (heat_up(&heats[tag], (uint32_t)habit->uses, now))
        habit->skips = habit->window =
            next_window(habit->uses, time_between(habit->renewed_ns, now));
    habit->renewed_ns = now;
    habit->uses = 0;
    return skipped;
}

void recognise_call(struct call_kind kind, struct claim *claim)
{
    uint64_t key = key_of_habit(kind);
    struct habit *habit = habit_at(key);
    claim->manner = EXACT;
    claim->weight = 0;
    if (is_exact || own_entry.slot == SLOT_LIMIT) {
        claim->site = find_site(kind);
    } else if (habit->key != key) {
        count_skipped(habit);
        habit->key = 0;
        claim->site = find_site(kind);
        *habit = (struct habit){.entry = claim->site};
        compiler_fence(); // for a signal handler, which must not trust it while it changes
        habit->key = key;
    } else {
        bool is_due = kind.tag && habit->skips == 0;
        claim->weight = is_due ? renew(habit, kind.tag) : 0;
        claim->manner = is_hurried() ? GUESSED : EXACT;
        claim->site = claim->manner == GUESSED ? habit->entry : find_site(kind);
        if (habit->key == key)
            habit->entry = claim->site;
    }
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
