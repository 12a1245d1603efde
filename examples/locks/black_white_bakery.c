// Taubenfeld (2004): a Bakery whose numbers never exceed n.
//
// A ticket is a number and a colour in one register. Those of the other colour than the lock's came
// earlier.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 3
#define PROMISE FIRST_COME_FIRST_SERVED

atomic_bool choosing[THREADS];
atomic_int ticket[THREADS]; // twice the number, plus the colour; 0 for none
atomic_int colour;

bool is_ahead(int k, int me, int mine)
{
    int its = ticket[k];
    if (its == 0)
        return false;
    if (its % 2 != mine % 2)
        return colour == mine % 2;
    return its < mine || (its == mine && k < me);
}

void lock(int me)
{
    choosing[me] = true;
    int mine = colour + 2;
    for (int k = 0; k < THREADS; k++) {
        int its = ticket[k];
        if (its % 2 == mine % 2 && its >= mine)
            mine = its + 2;
    }
    ticket[me] = mine;
    choosing[me] = false;
    for (int k = 0; k < THREADS; k++) {
        while (choosing[k]) {}
        while (is_ahead(k, me, mine)) {}
    }
}

void unlock(int me)
{
    colour = 1 - ticket[me] % 2;
    ticket[me] = 0;
}
