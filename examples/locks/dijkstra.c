// Dijkstra (1965): the first lock for n threads. A thread can starve.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 3
#define PROMISE NO_DEADLOCK

enum { IDLE, WANTING, CLAIMING };

atomic_int stage[THREADS];
atomic_int turn;

bool another_claims(int me)
{
    for (int k = 0; k < THREADS; k++)
        if (k != me && stage[k] == CLAIMING)
            return true;
    return false;
}

void lock(int me)
{
    do {
        stage[me] = WANTING;
        while (turn != me)
            if (stage[turn] == IDLE)
                turn = me;
        stage[me] = CLAIMING;
    } while (another_claims(me));
}

void unlock(int me)
{
    stage[me] = IDLE;
}
