// Peterson and Fischer (1977): a binary tree of locks for two, here Peterson's.
//
// Node 1 is the root, and thread k starts from the leaf THREADS + k.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 4
#define PROMISE NO_STARVATION

atomic_bool flag[2 * THREADS]; // for the way up from each node
atomic_int victim[THREADS];

void lock(int me)
{
    for (int node = THREADS + me; node > 1; node /= 2) {
        flag[node] = true;
        victim[node / 2] = node;
        while (flag[node ^ 1] && victim[node / 2] == node) {}
    }
}

// From the root down.
void release(int node)
{
    if (node > 1) {
        release(node / 2);
        flag[node] = false;
    }
}

void unlock(int me)
{
    release(THREADS + me);
}
