// De Bruijn (1967): Knuth's lock, with a turn that skips nobody.
//
// A thread waits for at most n(n-1)/2 turns.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 3
#define PROMISE NO_STARVATION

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

// Until everyone from the turn round to us is idle.
void defer(int me)
{
    for (int k = turn; k != me;)
        k = stage[k] == IDLE ? (k + THREADS - 1) % THREADS : turn;
}

void lock(int me)
{
    do {
        stage[me] = WANTING;
        defer(me);
        stage[me] = CLAIMING;
    } while (another_claims(me));
}

void unlock(int me)
{
    int now = turn;
    if (now == me || stage[now] == IDLE)
        turn = (now + THREADS - 1) % THREADS;
    stage[me] = IDLE;
}
