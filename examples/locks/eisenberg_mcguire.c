// Eisenberg and McGuire (1972): a thread waits for at most n - 1 turns.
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
        k = stage[k] == IDLE ? (k + 1) % THREADS : turn;
}

bool has_the_turn(int me)
{
    int now = turn;
    return now == me || stage[now] == IDLE;
}

void lock(int me)
{
    do {
        stage[me] = WANTING;
        defer(me);
        stage[me] = CLAIMING;
    } while (another_claims(me) || !has_the_turn(me));
    turn = me;
}

void unlock(int me)
{
    int next = (me + 1) % THREADS;
    while (stage[next] == IDLE)
        next = (next + 1) % THREADS;
    turn = next;
    stage[me] = IDLE;
}
