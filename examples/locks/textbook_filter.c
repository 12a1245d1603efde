// Peterson (1981): the Filter lock, in which each of n - 1 levels holds one thread back.
//
// Nobody starves, but a waiter can be overtaken any number of times.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 3
#define PROMISE NO_STARVATION

atomic_int level[THREADS];
atomic_int victim[THREADS];

bool another_is_at(int height, int me)
{
    for (int k = 0; k < THREADS; k++)
        if (k != me && level[k] >= height)
            return true;
    return false;
}

void lock(int me)
{
    for (int height = 1; height < THREADS; height++) {
        level[me] = height;
        victim[height] = me;
        while (victim[height] == me && another_is_at(height, me)) {}
    }
}

void unlock(int me)
{
    level[me] = 0;
}
