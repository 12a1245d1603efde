// Dice and Kogan (2025): arrivals pile up, and are let in a batch at a time, last first.
//
// A waiter's element lies on its stack. Nobody is overtaken twice by the same thread.
#include <stdatomic.h>
#include <stddef.h>

#define THREADS 3
#define PROMISE NO_STARVATION

struct element {
    struct element *_Atomic gate; // to let its thread in, this names the end of the batch
};

struct element nobody_new; // in `arrivals`: the lock is held, and the pile is empty
struct element *_Atomic arrivals;
struct element *successor, *end_of_batch; // the holder's

void lock(int me)
{
    struct element mine = {NULL}, *end = &mine;
    struct element *next = atomic_exchange(&arrivals, &mine);
    if (next)
        while (!(end = mine.gate)) {}
    if (next == end)
        end = next = &nobody_new;
    successor = next == &nobody_new ? NULL : next;
    end_of_batch = end;
} // NOLINT(clang-analyzer-core.StackAddressEscape): `end` is only ever compared

void unlock(int me)
{
    struct element *next = successor, *end = end_of_batch, *top = end;
    if (!next && atomic_compare_exchange_strong(&arrivals, &top, NULL))
        return;
    if (!next)
        next = atomic_exchange(&arrivals, &nobody_new);
    next->gate = end;
}
