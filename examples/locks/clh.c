// Craig (1993), Landin and Hagersten: a thread spins on the node ahead, and inherits it.
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

#define THREADS 3
#define PROMISE FIRST_COME_FIRST_SERVED

struct node {
    atomic_bool locked;
};

struct node first;
struct node *_Atomic tail = &first;
_Thread_local struct node *mine, *ahead;

void lock(int me)
{
    if (!mine)
        mine = calloc(1, sizeof *mine);
    mine->locked = true;
    ahead = atomic_exchange(&tail, mine);
    while (ahead->locked) {}
}

void unlock(int me)
{
    mine->locked = false;
    mine = ahead;
}
