// Anderson (1990): a queue in an array, where each waiter spins on a slot of its own.
//
// THREADS must be a power of two, so that the counter can wrap.
#include <stdatomic.h>
#include <stdbool.h>

#define THREADS 4
#define PROMISE FIRST_COME_FIRST_SERVED

atomic_bool may_enter[THREADS] = {true};
atomic_uint next;
unsigned slot[THREADS]; // each thread's own

void lock(int me)
{
    slot[me] = next++ % THREADS;
    while (!may_enter[slot[me]]) {}
    may_enter[slot[me]] = false;
}

void unlock(int me)
{
    may_enter[(slot[me] + 1) % THREADS] = true;
}
