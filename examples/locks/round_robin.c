// Burns (1978): test-and-set, in which whoever leaves hands over to the next that waits.
//
// A thread waits for at most n - 1 turns.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 3
#define PROMISE NO_STARVATION

atomic_bool waiting[THREADS];
atomic_bool held;

void lock(int me)
{
    waiting[me] = true;
    while (waiting[me] && atomic_exchange(&held, true)) {}
    waiting[me] = false;
}

void unlock(int me)
{
    int next = (me + 1) % THREADS;
    while (next != me && !waiting[next])
        next = (next + 1) % THREADS;
    if (next == me)
        held = false;
    else
        waiting[next] = false;
}
