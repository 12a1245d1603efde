#include "profiler/habits.h"

#include "base/kernel.h"
#include "profiler/entries.h"
#include "profiler/known_stacks.h"

enum { STREAK = 64, TRUST = 64 };

struct habit (*habits)[HABITS];

void habits_start(void)
{
    habits = map_memory(HABIT_THREADS * sizeof *habits);
}

// Notes the return addresses that follow the call's own.
static void note_frames(struct habit *habit, const struct lock_call *call, struct footprints trail)
{
    unsigned count = 0;
    bool in_host = false;
    for (unsigned i = 0; i < trail.count && count < HABIT_FRAMES; i++) {
        const uintptr_t *place = call->anchor + (uint16_t)trail.first[i].bits;
        if (in_host && is_return_address(trail.first[i])) {
            habit->places[count] = place;
            habit->returns[count++] = *place;
        }
        in_host |= (uintptr_t)call->site << POSITION_BITS >> POSITION_BITS ==
                   trail.first[i].bits >> POSITION_BITS;
    }
    for (; count < HABIT_FRAMES; count++) {
        habit->places[count] = (const uintptr_t *)&habit->site;
        habit->returns[count] = (uintptr_t)call->site;
    }
}

uint32_t check_in_full(const struct lock_call *call, uint32_t slot, struct habit *habit)
{
    struct footprints trail = {0};
    uint32_t stack = stack_number(call->site, call->anchor, &trail);
    uint32_t entry = enter_site(call->tag, stack, call->reading, slot);
    if (!habit || trail.count == 0)
        return entry;
    habit->trust = 0;
    compiler_fence(); // for a signal handler, which must not trust it while it changes
    if (habit->entry != entry || habit->anchor != call->anchor) {
        habit->site = call->site;
        habit->anchor = call->anchor;
        habit->kind = kind_of_call(call);
        habit->entry = entry;
        habit->streak = 0;
    } else if (habit->streak < STREAK) {
        habit->streak++;
    } else {
        note_frames(habit, call, trail);
        compiler_fence();
        habit->trust = TRUST;
    }
    return entry;
}
