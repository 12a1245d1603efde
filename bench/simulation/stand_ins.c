// What the core gets in place of the kernel and the processor. Every thread has a core to itself.
// CMakeLists.txt reads the names below, and has the linker redirect them.
#include "base/wait.h"
#include "bench/simulation/cores.h"
#include "bench/simulation/costs.h"

#include <err.h>
#include <sys/mman.h>

#define STAND_IN(type, name, ...)                                                                  \
    __typeof__(name) __wrap_##name, __real_##name;                                                 \
    type __wrap_##name(__VA_ARGS__)

#define UNUSED __attribute__((unused))

unsigned pause_ns = USUAL_PAUSE_NS;

STAND_IN(void, relax_processor, void)
{
    core_spend(pause_ns);
}

STAND_IN(uint64_t, now_ns, UNUSED clockid_t clock)
{
    core_spend(CLOCK_NS);
    return core_clock();
}

STAND_IN(unsigned, current_processor, void)
{
    return current_core;
}

// All that still comes this way is a yield, with nobody to yield to.
STAND_IN(long, system_call, UNUSED long number, UNUSED long a, UNUSED long b, UNUSED long c,
         UNUSED long d, UNUSED long e, UNUSED long f)
{
    core_spend(SYSTEM_CALL_NS);
    return 0;
}

STAND_IN(uint64_t, block_signals, void)
{
    core_spend(SYSTEM_CALL_NS);
    return 0;
}

STAND_IN(void, restore_signals, UNUSED uint64_t mask)
{
    core_spend(SYSTEM_CALL_NS);
}

static struct sleep {
    const reg32 *word; // null unless the core waits for a wake
    uint32_t bits;
} sleeps[CORE_LIMIT];

static uint64_t in_ns(struct timespec time)
{
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

STAND_IN(bool, futex_sleep, const reg32 *word, uint32_t expected, uint32_t bits,
         const struct deadline *until)
{
    core_spend(SYSTEM_CALL_NS);
    if (load_relaxed(word) != expected)
        return true;
    struct sleep *sleep = &sleeps[current_core];
    *sleep = (struct sleep){word, bits};
    core_sleep_until(until ? in_ns(until->time) + TIMER_SLACK_NS + WAKING_UP_NS : NEVER);
    bool was_woken = !sleep->word;
    sleep->word = NULL;
    return was_woken;
}

STAND_IN(void, futex_wake, const reg32 *word, uint32_t bits)
{
    core_spend(SYSTEM_CALL_NS);
    core_take_turn();
    for (unsigned core = 0; core < core_count; core++)
        if (sleeps[core].word == word && sleeps[core].bits & bits) {
            sleeps[core].word = NULL;
            core_spend(WAKE_NS);
            core_wake_at(core, core_clock() + WAKING_UP_NS);
        }
}

STAND_IN(bool, membarrier_register, void)
{
    return true;
}

STAND_IN(void, membarrier, void)
{
    traffic.membarriers++;
    for (unsigned core = 0; core < core_count; core++)
        if (core != current_core)
            core_interrupt(core, INTERRUPT_NS);
    core_spend(MEMBARRIER_NS);
    cache_fence();
}

STAND_IN(uint32_t, kernel_thread_id, void)
{
    return current_core + 1;
}

STAND_IN(bool, thread_is_alive, UNUSED uint32_t thread_id)
{
    return true;
}

// The core hashes addresses, so they have to be the same in every run.
static void *map_in_order(size_t size)
{
    enum { ALIGNMENT = 1 << 16 };
    static uintptr_t next = UINT64_C(1) << 36;
    void *memory = mmap((void *)next, size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        err(1, "cannot map memory");
    next += (size / ALIGNMENT + 1) * ALIGNMENT;
    return memory;
}

STAND_IN(void *, map_memory, size_t size)
{
    return map_in_order(size);
}

STAND_IN(void *, try_to_map_memory, size_t size)
{
    return map_in_order(size);
}

STAND_IN(void *, map_wiped_on_fork, size_t size)
{
    return map_in_order(size);
}

STAND_IN(void *, try_to_map_wiped_on_fork, size_t size)
{
    return map_in_order(size);
}

// The cores share one real thread, and so would share its list of handlers. None is ever cancelled.
void _pthread_cleanup_push(void);
void _pthread_cleanup_pop(void);

STAND_IN(void, _pthread_cleanup_push, void)
{
}

STAND_IN(void, _pthread_cleanup_pop, void)
{
}

// A waiter that never sleeps would fill the counts with looks at what has not changed.
static bool await_a_change(const struct waiter *waiter)
{
    if (wait_settings.policy == WAIT_SPIN)
        core_idle(waiter->alarm_ns ? waiter->alarm_ns : NEVER);
    return true;
}

STAND_IN(bool, wait_on, struct waiter *waiter, const void *channel)
{
    return __real_wait_on(waiter, channel) && await_a_change(waiter);
}

STAND_IN(bool, wait_long_on, struct waiter *waiter, const void *channel)
{
    return __real_wait_long_on(waiter, channel) && await_a_change(waiter);
}

STAND_IN(bool, wait_on_unfenced, struct waiter *waiter, const void *channel)
{
    return __real_wait_on_unfenced(waiter, channel) && await_a_change(waiter);
}

// The caller may give up when the first spin is over.
STAND_IN(bool, wait_briefly, struct waiter *waiter)
{
    bool rests = waiter->rests;
    if (!__real_wait_briefly(waiter))
        return false;
    if (!rests && wait_settings.policy == WAIT_SPIN)
        core_idle(waiter->spins_until_ns);
    return !rests || await_a_change(waiter);
}
