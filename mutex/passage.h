// One thread's way through one mutex's queue: how far it has got, and how it gets out again.
#pragma once

#include "base/escape.h"
#include "mutex/lookout.h"
#include "mutex/thread.h"

// How long a call is prepared to wait. All zero means: for as long as it takes.
struct terms {
    const struct deadline *deadline;
    enum { FOR_A_HOLDER, FOR_AN_ENTRY, FOR_NOBODY } waits;
    bool has_spun;
};

struct passage {
    struct waiter waiter; // first, so that its `attend` can find the rest
    struct mutex *mutex;
    const struct lock *lock;
    struct thread *self;
    struct instance *instance;
    struct caller caller;
    enum stage { OUTSIDE, BESIDE_THE_QUEUE, QUEUEING, AT_THE_HEAD } stage;
    bool acquired;
    bool deserts;
    bool has_waited;

    // Most passages never wait, and then these are never set.
    reg16 *displaced;
    struct lookout lookout;
    uint64_t grace_ends_ns;
    int cancel_state;
    escape_handler escape;
};

bool attend_passage(struct waiter *waiter, bool about_to_rest);
bool refuse_to_wait(struct waiter *waiter, bool about_to_rest);

// The first wait does this by itself. From then on, cancellation and longjmp withdraw the thread.
void start_waiting(struct passage *passage);
void stop_waiting(struct passage *passage);

static inline void begin_passage(struct passage *passage, struct mutex *mutex,
                                 const struct lock *lock, struct thread *self,
                                 const struct terms *terms)
{
    passage->waiter = (struct waiter){
        .deadline = terms->deadline,
        .quit_if_set = terms->waits == FOR_A_HOLDER ? NULL : &mutex->held,
        .attend = terms->waits == FOR_NOBODY ? refuse_to_wait : attend_passage,
        .has_spun = terms->has_spun,
    };
    passage->mutex = mutex;
    passage->lock = lock;
    passage->self = self;
    passage->stage = OUTSIDE;
    passage->acquired = passage->deserts = passage->has_waited = false;
}

// Returns whether the thread has the mutex.
static inline bool end_passage(struct passage *passage)
{
    if (passage->has_waited)
        stop_waiting(passage);
    return passage->acquired;
}

// The stage changes first: a longjmp out of here must not make the thread leave twice.
static inline void leave_queue(struct passage *passage)
{
    struct instance *instance = passage->instance;
    enum stage stage = passage->stage;
    passage->stage = OUTSIDE;
    if (stage == AT_THE_HEAD)
        instance->algorithm->unlock(instance->state, &passage->caller);
    else if (stage == QUEUEING)
        instance->algorithm->withdraw(instance->state, &passage->caller);
    if (stage != BESIDE_THE_QUEUE)
        instance->entered[passage->caller.index] = false;
    pool_return(instance, passage->lock, &passage->self->borrower);
}

// Any head does this as it leaves, which also lifts a bar left by one that a fork took away.
static inline void lift_bar(struct mutex *mutex)
{
    if (load_relaxed(&mutex->barred))
        store_relaxed(&mutex->barred, false);
}
