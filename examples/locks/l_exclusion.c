// The Filter lock cut short, after Peterson (1981): up to ADMITS threads are inside.
//
// The others get on even if all but one of those halt there.
#include <stdatomic.h>

#define THREADS 3
#define ADMITS 2
#define PROMISE NO_STARVATION

atomic_int level[THREADS];
atomic_int victim[THREADS];

int others_at(int height, int me)
{
    int count = 0;
    for (int k = 0; k < THREADS; k++)
        count += k != me && level[k] >= height;
    return count;
}

void lock(int me)
{
    for (int height = 1; height <= THREADS - ADMITS; height++) {
        level[me] = height;
        victim[height] = me;
        while (victim[height] == me && others_at(height, me) >= THREADS - height) {}
    }
}

void unlock(int me)
{
    level[me] = 0;
}
