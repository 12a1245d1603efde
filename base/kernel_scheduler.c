// Sharing processors with other threads. None of this bears on what a lock decides.
#include "base/kernel.h"
#include "base/tuning.h"

#include <sys/syscall.h>

void yield_processor(void)
{
    system_call(SYS_sched_yield, 0, 0, 0, 0, 0, 0);
}

// A yield to a thread that is busy with something else gives away a whole time slice, where a
// sleeper would be woken in time. After one such yield, the process does without for a while.
static reg64 yields_resume_ns;

bool yield_unless_costly(void)
{
    uint64_t before = now_ns(CLOCK_MONOTONIC);
    if (before < load_relaxed(&yields_resume_ns))
        return false;
    yield_processor();
    uint64_t after = now_ns(CLOCK_MONOTONIC);
    if (after - before > YIELD_LOST_NS)
        store_relaxed(&yields_resume_ns, after + YIELD_PENALTY * (after - before));
    return true;
}

void yield_each_turn(uint64_t *turn_began_ns)
{
    uint64_t elapsed = now_ns(CLOCK_MONOTONIC) - *turn_began_ns;
    if (elapsed < TURN_NS)
        return;
    if (elapsed < TURN_BREAK_NS)
        yield_processor();
    *turn_began_ns = now_ns(CLOCK_MONOTONIC);
}

static _Alignas(CACHE_LINE) reg16 processors[THREAD_LIMIT];

void note_processor(unsigned index)
{
    uint16_t processor = (uint16_t)current_processor();
    if (load_relaxed(&processors[index]) != processor)
        store_relaxed(&processors[index], processor);
}

bool share_a_processor(unsigned index, unsigned other)
{
    return load_relaxed(&processors[index]) == load_relaxed(&processors[other]);
}
