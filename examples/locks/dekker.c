// Dekker (1965): the first lock for two; whoever lacks the turn steps back.
//
// Nobody starves, but while one has stepped back the other may enter any number of times.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 2
#define PROMISE NO_STARVATION

atomic_bool wants[THREADS];
atomic_int turn;

void lock(int me)
{
    wants[me] = true;
    while (wants[1 - me]) {
        if (turn != me) {
            wants[me] = false;
            while (turn != me) {}
            wants[me] = true;
        }
    }
}

void unlock(int me)
{
    turn = 1 - me;
    wants[me] = false;
}
