// Rudolph and Segall (1984): test-and-set that waits by reading. A thread can starve.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 4
#define PROMISE NO_DEADLOCK

atomic_bool held;

void lock(int me)
{
    while (atomic_exchange_explicit(&held, true, memory_order_acquire))
        while (atomic_load_explicit(&held, memory_order_relaxed)) {}
}

void unlock(int me)
{
    atomic_store_explicit(&held, false, memory_order_release);
}
