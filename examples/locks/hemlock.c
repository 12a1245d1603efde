// Dice and Kogan (2021): a queue with one word for each thread, however many locks it holds.
//
// Whoever leaves puts the lock's address in its word, and waits for its successor to take that out.
#include <stdatomic.h>
#include <stddef.h>

#define THREADS 3
#define PROMISE FIRST_COME_FIRST_SERVED

struct thread {
    void *_Atomic grant;
};

struct thread *_Atomic tail;
_Thread_local struct thread self;

void lock(int me)
{
    struct thread *ahead = atomic_exchange(&tail, &self);
    if (ahead) {
        while (ahead->grant != &tail) {}
        ahead->grant = NULL;
    }
}

void unlock(int me)
{
    struct thread *last = &self;
    if (!atomic_compare_exchange_strong(&tail, &last, NULL)) {
        self.grant = &tail;
        while (self.grant) {}
    }
}
