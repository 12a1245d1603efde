#include "base/kernel.h"
#include "base/scheduler.h"
#include "base/tuning.h"

#include <sys/syscall.h>

uint64_t time_in(uint64_t ns)
{
    return now_ns(CLOCK_MONOTONIC) + ns;
}

bool has_come(uint64_t moment)
{
    return moment && now_ns(CLOCK_MONOTONIC) >= moment;
}

uint64_t ration_clock(void)
{
    return now_ns(CLOCK_MONOTONIC);
}

bool ration_allows(const struct ration *ration)
{
    return now_ns(CLOCK_MONOTONIC) >= load_relaxed(&ration->resumes_ns);
}

// The cap is for a process that was suspended meanwhile.
void ration_charge(struct ration *ration, uint64_t began, unsigned penalty)
{
    uint64_t now = now_ns(CLOCK_MONOTONIC);
    uint64_t charge = now > began ? (now - began) * penalty : 0;
    store_relaxed(&ration->resumes_ns, now + (charge < PENALTY_CAP_NS ? charge : PENALTY_CAP_NS));
}

void yield_processor(void)
{
    system_call(SYS_sched_yield, 0, 0, 0, 0, 0, 0);
}

// When one of our threads last offered each processor to the others.
static struct {
    _Alignas(CACHE_LINE) reg64 ns;
} offered[PROCESSOR_HINTS];

static reg64 *offer_of_this_processor(void)
{
    return &offered[current_processor() % PROCESSOR_HINTS].ns;
}

// A yield to a thread that is busy with something else gives away a whole time slice, where a
// sleeper would be woken in time. Threads that pass the processor on among themselves are not that.
static struct ration yields;

bool yield_unless_costly(void)
{
    uint64_t before = now_ns(CLOCK_MONOTONIC);
    if (before < load_relaxed(&yields.resumes_ns))
        return false;
    store_relaxed(offer_of_this_processor(), before);
    yield_processor();
    uint64_t offer = load_relaxed(offer_of_this_processor());
    uint64_t since = offer > before ? offer : before;
    if (has_come(since + YIELD_LOST_NS))
        ration_charge(&yields, since, YIELD_PENALTY);
    return true;
}

bool yield_each_turn(uint64_t *turn_began_ns)
{
    uint64_t now = now_ns(CLOCK_MONOTONIC);
    uint64_t elapsed = now - *turn_began_ns;
    if (elapsed < TURN_NS)
        return true;
    *turn_began_ns = now;
    if (elapsed >= TURN_BREAK_NS)
        return true;
    store_relaxed(offer_of_this_processor(), now);
    yield_processor();
    *turn_began_ns = now_ns(CLOCK_MONOTONIC);
    return load_relaxed(offer_of_this_processor()) != now;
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
