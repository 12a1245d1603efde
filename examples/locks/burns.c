// Burns (1978) and Lamport: one bit for each thread. High indices can starve.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 3
#define PROMISE NO_DEADLOCK

atomic_bool bit[THREADS];

bool a_lower_is_up(int me)
{
    for (int k = 0; k < me; k++)
        if (bit[k])
            return true;
    return false;
}

void lock(int me)
{
    do {
        bit[me] = false;
        while (a_lower_is_up(me)) {}
        bit[me] = true;
    } while (a_lower_is_up(me));
    for (int k = me + 1; k < THREADS; k++)
        while (bit[k]) {}
}

void unlock(int me)
{
    bit[me] = false;
}
