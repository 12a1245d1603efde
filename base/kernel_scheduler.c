#include "base/kernel.h"
#include "base/scheduler.h"
#include "base/tuning.h"

#include <sched.h>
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
    long policy = system_call(SYS_sched_getscheduler, 0, 0, 0, 0, 0, 0);
    if ((policy & ~SCHED_RESET_ON_FORK) == SCHED_DEADLINE)
        relax_processor();
    else
        system_call(SYS_sched_yield, 0, 0, 0, 0, 0, 0);
}

bool spin_once(uint64_t *until, uint64_t ns)
{
    uint64_t now = now_ns(CLOCK_MONOTONIC);
    if (!*until)
        *until = now + ns;
    else if (now >= *until)
        return false;
    relax_processor();
    return true;
}

void spin_for(uint64_t ns)
{
    for (uint64_t until = 0; ns > 0 && spin_once(&until, ns);)
        continue;
}

__attribute__((
    tls_model("initial-exec"))) _Thread_local struct spin_history spin_histories[SPIN_PURPOSES];

bool spin_hopefully(uint64_t *until, enum spin_purpose purpose)
{
    struct spin_history *history = &spin_histories[purpose];
    if (!*until) {
        if (!history->was_in_vain)
            history->interval = 0;
        if (++history->left_out < history->interval)
            return false;
        history->left_out = 0;
    }
    history->was_in_vain = !spin_once(until, SPIN_NS);
    if (history->was_in_vain && history->interval < SPINLESS_WAITS)
        history->interval = 2 * history->interval + 1;
    return !history->was_in_vain;
}

void note_useful_spin(enum spin_purpose purpose)
{
    spin_histories[purpose].was_in_vain = false;
}

static _Alignas(CACHE_LINE) reg16 processors[FIRST_THREADS];

static reg16 *processor_of(unsigned index)
{
    return &processors[index % FIRST_THREADS];
}

void note_processor(unsigned index)
{
    uint16_t processor = (uint16_t)current_processor();
    if (load_relaxed(processor_of(index)) != processor)
        store_relaxed(processor_of(index), processor);
}

bool share_a_processor(unsigned index, unsigned other)
{
    return load_relaxed(processor_of(index)) == load_relaxed(processor_of(other));
}
