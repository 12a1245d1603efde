// Test-and-set: the simplest lock of all. A thread can starve.
#include <stdatomic.h>

#define THREADS 4
#define PROMISE NO_DEADLOCK

atomic_flag held = ATOMIC_FLAG_INIT;

void lock(int me)
{
    while (atomic_flag_test_and_set(&held)) {}
}

void unlock(int me)
{
    atomic_flag_clear(&held);
}
