// Mellor-Crummey and Scott (1991): a linked queue, where each thread spins on its own node.
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#define THREADS 3
#define PROMISE FIRST_COME_FIRST_SERVED

struct node {
    struct node *_Atomic next;
    atomic_bool locked;
};

struct node *_Atomic tail;
_Thread_local struct node mine;

void lock(int me)
{
    mine.next = NULL;
    struct node *ahead = atomic_exchange(&tail, &mine);
    if (ahead) {
        mine.locked = true;
        ahead->next = &mine;
        while (mine.locked) {}
    }
}

void unlock(int me)
{
    if (!mine.next) {
        struct node *last = &mine;
        if (atomic_compare_exchange_strong(&tail, &last, NULL))
            return;
        while (!mine.next) {}
    }
    mine.next->locked = false;
}
