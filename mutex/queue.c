#include "mutex/queue.h"

#include "mutex/contest.h"

static bool take_when_free(struct passage *passage)
{
    struct mutex *mutex = passage->mutex;
    while (load_acquire(&mutex->held))
        if (!wait_on_unfenced(&passage->waiter, mutex))
            return false;
    store_relaxed(&mutex->shut, true);
    begin_turn(mutex, passage->self->thread_id, load_relaxed(&mutex->turn));
    return true;
}

// The interrupted call is ahead of this one, and cannot move until this one returns.
__attribute__((noinline)) static void refuse_reentry(struct waiter *waiter)
{
    if (!waiter->deadline && !waiter->quit_if_set)
        fatal("a signal handler locked the mutex that its thread was waiting for, under a plain "
              "lock; route that mutex to a fast- lock or to glibc with DOORWAY_ROUTES");
    while (waiter->deadline && wait_briefly(waiter))
        continue;
}

static void pass(struct passage *passage, bool fast)
{
    unsigned index = index_of(passage->self);
    struct instance *instance =
        pool_borrow(passage->mutex, passage->lock, &passage->self->borrower, index);
    passage->instance = instance;
    passage->caller = (struct caller){index, &instance->census, &passage->waiter};
    passage->stage = BESIDE_THE_QUEUE;

    if (likely(instance->algorithm && !instance->entered[index])) {
        instance->entered[index] = true;
        passage->stage = QUEUEING;
        if (instance->algorithm->lock(instance->state, &passage->caller)) {
            passage->stage = AT_THE_HEAD;
            wait_afresh(&passage->waiter);
            passage->acquired = fast ? compete_as_head(passage) : take_when_free(passage);
        } else if (passage->deserts) {
            pool_detach(passage->mutex, instance);
        }
    } else if (fast || !instance->algorithm) {
        passage->acquired = compete(passage); // as do all others who have a bare instance
    } else {
        refuse_reentry(&passage->waiter);
    }
    leave_queue(passage);
}

static bool pass_until_done(struct passage *passage, bool fast)
{
    if (!passage->waiter.quit_if_set && load_relaxed(&passage->mutex->held))
        start_waiting(passage); // at once: the holder may be about to cancel us
    for (pass(passage, fast); fast && passage->deserts; pass(passage, fast)) {
        passage->deserts = false;
        passage->waiter.alarm_ns = 0;
        passage->lookout = (struct lookout){0};
    }
    return end_passage(passage);
}

bool queue_for(struct mutex *mutex, const struct lock *lock, struct thread *self,
               const struct terms *terms)
{
    struct passage passage;
    begin_passage(&passage, mutex, lock, self, terms);
    if (!lock->fast || terms->waits == FOR_A_HOLDER)
        return pass_until_done(&passage, lock->fast);
    passage.acquired = compete_as_a_try(&passage); // it has no place in line to keep
    return end_passage(&passage);
}

__attribute__((flatten)) bool queue_plainly(struct mutex *mutex, const struct lock *lock,
                                            struct thread *self)
{
    struct passage passage;
    begin_passage(&passage, mutex, lock, self, &(struct terms){0});
    return pass_until_done(&passage, false);
}
