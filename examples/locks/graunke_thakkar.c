// Graunke and Thakkar (1990): each thread waits for the one before it to flip its bit.
#include <stdatomic.h>

#define THREADS 3
#define PROMISE FIRST_COME_FIRST_SERVED

atomic_int bit[THREADS + 1];
atomic_int tail = 2 * THREADS + 1; // twice the last thread, plus its bit while it holds the lock

void lock(int me)
{
    int ahead = atomic_exchange(&tail, 2 * me + bit[me]);
    while (bit[ahead / 2] == ahead % 2) {}
}

void unlock(int me)
{
    bit[me] = !bit[me];
}
