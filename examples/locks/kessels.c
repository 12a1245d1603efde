// Kessels (1982): Peterson's lock, with one writer for each register.
//
// The victim is the exclusive or of two bits.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 2
#define PROMISE NO_STARVATION

atomic_bool flag[THREADS];
atomic_int bit[THREADS];

void lock(int me)
{
    flag[me] = true;
    int mine = bit[1 - me] ^ me;
    bit[me] = mine;
    while (flag[1 - me] && (bit[1 - me] ^ mine) == me) {}
}

void unlock(int me)
{
    flag[me] = false;
}
