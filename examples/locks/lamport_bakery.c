// Lamport (1974): the Bakery as first published, with a flag while choosing.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 3
#define PROMISE FIRST_COME_FIRST_SERVED

atomic_bool choosing[THREADS];
atomic_long number[THREADS];

long highest(void)
{
    long most = 0;
    for (int k = 0; k < THREADS; k++) {
        long its = number[k];
        most = its > most ? its : most;
    }
    return most;
}

bool is_ahead(int k, int me, long mine)
{
    long its = number[k];
    return its != 0 && (its < mine || (its == mine && k < me));
}

void lock(int me)
{
    choosing[me] = true;
    long mine = highest() + 1;
    number[me] = mine;
    choosing[me] = false;
    for (int k = 0; k < THREADS; k++) {
        while (choosing[k]) {}
        while (is_ahead(k, me, mine)) {}
    }
}

void unlock(int me)
{
    number[me] = 0;
}
