#include "base/read_modify_write.h"

#include "mutex/courtesy.h"

static reg16 *displaced_here(struct instance *queue)
{
    return &queue->displaced[current_processor() % PROCESSOR_HINTS];
}

reg16 *note_displacement(struct instance *queue, struct thread *self)
{
    reg16 *displaced = displaced_here(queue);
    fetch_add(displaced, 1);
    self->crowd = queue;
    self->takes_turns = wait_settings.policy == WAIT_PARK;
    return displaced;
}

void note_return(reg16 *displaced)
{
    fetch_sub(displaced, 1);
}

// A queue that stands still is waiting for a long hold, not for a processor. It may serve another
// mutex by now, which only makes the hint wrong.
static void let_the_queue_drain(struct instance *queue)
{
    uint64_t limit = time_in(COURTESY_NS);
    unsigned standstill = 0;
    for (uint16_t now, before = 0; (now = load_relaxed(displaced_here(queue))); before = now) {
        standstill = now == before ? standstill + 1 : 0;
        if (standstill == STANDSTILL_YIELDS || has_come(limit))
            return;
        if (!yield_unless_costly())
            take_a_nap();
    }
}

void be_courteous(struct thread *self)
{
    struct instance *crowd = self->crowd;
    self->crowd = NULL;
    if (crowd && load_relaxed(displaced_here(crowd))) {
        let_the_queue_drain(crowd);
        self->turn_began_ns = time_in(0);
    } else {
        self->takes_turns = yield_each_turn(&self->turn_began_ns);
    }
}
