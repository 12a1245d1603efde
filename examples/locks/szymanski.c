// Szymanski (1988): a waiting room with two doors, and five values for each thread.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 3
#define PROMISE NO_STARVATION

enum { AWAY, AT_THE_DOOR, IN_THE_ROOM, IN_THE_DOORWAY, DOOR_SHUT };

atomic_int flag[THREADS];

bool someone_is(int stage)
{
    for (int k = 0; k < THREADS; k++)
        if (flag[k] == stage)
            return true;
    return false;
}

void lock(int me)
{
    flag[me] = AT_THE_DOOR;
    for (int k = 0; k < THREADS; k++)
        while (flag[k] >= IN_THE_DOORWAY) {}
    flag[me] = IN_THE_DOORWAY;
    if (someone_is(AT_THE_DOOR)) {
        flag[me] = IN_THE_ROOM;
        while (!someone_is(DOOR_SHUT)) {}
    }
    flag[me] = DOOR_SHUT;
    for (int k = 0; k < me; k++)
        while (flag[k] >= IN_THE_ROOM) {}
}

void unlock(int me)
{
    for (int k = me + 1; k < THREADS; k++)
        for (int its; (its = flag[k]) == IN_THE_ROOM || its == IN_THE_DOORWAY;) {}
    flag[me] = AWAY;
}
