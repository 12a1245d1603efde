// The Bakery of Herlihy and Shavit, with flags and labels that only grow.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 3
#define PROMISE FIRST_COME_FIRST_SERVED

atomic_bool flag[THREADS];
atomic_long label[THREADS];

long highest(void)
{
    long most = 0;
    for (int k = 0; k < THREADS; k++) {
        long its = label[k];
        most = its > most ? its : most;
    }
    return most;
}

bool is_ahead(int k, int me, long mine)
{
    long its = label[k];
    return its < mine || (its == mine && k < me);
}

void lock(int me)
{
    flag[me] = true;
    long mine = highest() + 1;
    label[me] = mine;
    for (int k = 0; k < THREADS; k++)
        while (flag[k] && is_ahead(k, me, mine)) {}
}

void unlock(int me)
{
    flag[me] = false;
}
