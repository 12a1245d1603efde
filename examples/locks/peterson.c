// Peterson (1981): two flags and a victim.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 2
#define PROMISE FIRST_COME_FIRST_SERVED

atomic_bool flag[THREADS];
atomic_int victim;

void lock(int me)
{
    flag[me] = true;
    victim = me;
    while (flag[1 - me] && victim == me) {}
}

void unlock(int me)
{
    flag[me] = false;
}
