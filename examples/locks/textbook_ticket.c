// The ticket lock, after Reed and Kanodia (1979). Its counters may wrap.
#include <stdatomic.h>

#define THREADS 4
#define PROMISE FIRST_COME_FIRST_SERVED

atomic_uint next, serving;

void lock(int me)
{
    unsigned mine = next++;
    while (serving != mine) {}
}

void unlock(int me)
{
    serving = serving + 1;
}
