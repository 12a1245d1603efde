// What the core gets in place of the kernel and of waiting. Every thread has a core to itself, so
// a waiter spins. CMakeLists.txt reads the names below, and has the linker redirect them.
#include "base/wait.h"
#include "bench/simulation/cores.h"

#define STAND_IN(type, name, ...)                                                                  \
    __typeof__(name) __wrap_##name;                                                                \
    type __wrap_##name(__VA_ARGS__)

#define UNUSED __attribute__((unused))

static bool spin(const struct waiter *waiter)
{
    core_spend(PAUSE_NS);
    core_idle(waiter->alarm_ns);
    return true;
}

STAND_IN(bool, wait_on, struct waiter *waiter, UNUSED const void *channel)
{
    return spin(waiter);
}

STAND_IN(bool, wait_long_on, struct waiter *waiter, UNUSED const void *channel)
{
    return spin(waiter);
}

STAND_IN(bool, wait_on_unfenced, struct waiter *waiter, UNUSED const void *channel)
{
    return spin(waiter);
}

STAND_IN(bool, wait_briefly, struct waiter *waiter)
{
    return spin(waiter);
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

STAND_IN(void, relax_processor, void)
{
    core_spend(PAUSE_NS);
    core_take_turn();
}

STAND_IN(void, note_processor, UNUSED unsigned index)
{
}

STAND_IN(bool, share_a_processor, UNUSED unsigned index, UNUSED unsigned other)
{
    return false;
}

STAND_IN(uint64_t, now_ns, UNUSED clockid_t clock)
{
    return core_clock();
}

STAND_IN(bool, membarrier_register, void)
{
    return true;
}

STAND_IN(void, membarrier, void)
{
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
