// Lamport (1987): seven accesses when there is no contention. A thread can starve.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 3
#define PROMISE NO_DEADLOCK

enum { NOBODY = -1 };

atomic_bool busy[THREADS];
atomic_int x, y = NOBODY;

bool try_once(int me)
{
    busy[me] = true;
    x = me;
    if (y != NOBODY) {
        busy[me] = false;
        return false;
    }
    y = me;
    if (x == me)
        return true;
    busy[me] = false;
    for (int k = 0; k < THREADS; k++)
        while (busy[k]) {}
    return y == me;
}

void lock(int me)
{
    while (!try_once(me))
        while (y != NOBODY) {}
}

void unlock(int me)
{
    y = NOBODY;
    busy[me] = false;
}
