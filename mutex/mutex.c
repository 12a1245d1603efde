#include "mutex/mutex.h"

#include "base/timeout.h"
#include "mutex/fast_path.h"
#include "mutex/pool.h"

#include <pthread.h>

// One thread's way through one mutex's queue.
struct passage {
    struct mutex *mutex;
    const struct lock *lock;
    struct thread *self;
    struct waiter *waiter;
    struct instance *instance;
    struct caller caller;
    enum { OUTSIDE, QUEUEING, AT_THE_HEAD } stage;
    bool acquired;
};

void mutex_start(enum wait_policy policy, bool use_membarrier)
{
    wait_settings = (struct wait_settings){policy, use_membarrier && membarrier_register()};
    pool_start();
    threads_start();
}

static bool take_as_head(struct mutex *mutex, struct passage *passage)
{
    wait_afresh(passage->waiter);
    if (passage->lock->fast) {
        enum contest contest = compete_as_head(mutex, passage->self, passage->waiter);
        if (contest != NEWCOMERS_BARRED)
            return contest == WON;
    }
    while (load_acquire(&mutex->held))
        if (!wait_on_unfenced(passage->waiter, mutex))
            return false;
    store_relaxed(&mutex->held, passage->self->thread_id);
    return true;
}

static void leave_queue(struct passage *passage)
{
    struct instance *instance = passage->instance;
    if (passage->stage == AT_THE_HEAD) {
        lift_bar(passage->mutex);
        instance->algorithm->unlock(instance->state, &passage->caller);
    } else {
        instance->algorithm->withdraw(instance->state, &passage->caller);
    }
    instance->entered[passage->caller.index] = false;
    passage->stage = OUTSIDE;
    pool_return(instance, passage->lock, passage->self);
}

// The interrupted call is ahead of this one, and cannot move until this one returns.
static void refuse_reentry(struct waiter *waiter)
{
    if (!waiter->deadline && !waiter->quit_if_set)
        fatal("a thread locked a mutex that it was already waiting for, from a signal handler or "
              "after longjmp or cancellation; route that mutex to glibc with DOORWAY_ROUTES");
    while (waiter->deadline && wait_briefly(waiter))
        continue;
}

static void pass_through_queue(struct passage *passage)
{
    struct mutex *mutex = passage->mutex;
    unsigned index = index_of(passage->self);
    struct instance *instance = pool_borrow(mutex, passage->lock, passage->self);
    if (instance->entered[index] || load_relaxed(&passage->self->visiting) == mutex) {
        pool_return(instance, passage->lock, passage->self);
        refuse_reentry(passage->waiter);
        return;
    }
    instance->entered[index] = true;

    passage->instance = instance;
    passage->caller = (struct caller){index, &instance->census, passage->waiter};
    passage->stage = QUEUEING;
    if (instance->algorithm->lock(instance->state, &passage->caller)) {
        passage->stage = AT_THE_HEAD;
        passage->acquired = take_as_head(mutex, passage);
    }
    leave_queue(passage);
}

static void on_cancel(void *argument)
{
    struct passage *passage = argument;
    if (passage->stage != OUTSIDE)
        leave_queue(passage);
    else if (passage->acquired)
        mutex_unlock(passage->mutex);
}

// Asynchronous cancellation may strike only inside a wait, from where every algorithm can withdraw.
__attribute__((noinline)) static void pass_cancellably(struct passage *passage)
{
    passage->waiter->cancellable = true;
    pthread_cleanup_push(on_cancel, passage);
    pass_through_queue(passage);
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    pthread_cleanup_pop(false);
}

// A signal handler that reaches a cancellation point must not end a thread that stands in a queue.
static void pass_uncancelled(struct passage *passage)
{
    int cancel_state = PTHREAD_CANCEL_DISABLE;
    passage->waiter->cancel_state = &cancel_state;
    pass_through_queue(passage);
    passage->waiter->cancel_state = NULL;
    if (cancel_state == PTHREAD_CANCEL_ENABLE)
        pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
}

static bool contend(struct mutex *mutex, const struct lock *lock, struct thread *self,
                    struct waiter *waiter)
{
    int cancel_type;
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, &cancel_type);
    bool deferred = cancel_type == PTHREAD_CANCEL_DEFERRED;
    if (lock->fast && deferred && !waiter->quit_if_set && take_fast_soon(mutex, self, waiter))
        return true;

    struct passage passage = {.mutex = mutex, .lock = lock, .self = self, .waiter = waiter};
    if (deferred)
        pass_uncancelled(&passage);
    else
        pass_cancellably(&passage);
    return passage.acquired;
}

bool mutex_lock(struct mutex *mutex, const struct lock *lock, struct thread *self,
                const struct deadline *deadline)
{
    if (lock->fast && is_due_to_look_back(self))
        look_back(mutex, self);
    if (lock->fast && take_fast(mutex, self))
        return true;
    return contend(mutex, lock, self, &(struct waiter){.deadline = deadline});
}

bool mutex_trylock(struct mutex *mutex, const struct lock *lock, struct thread *self)
{
    if (lock->fast && take_fast(mutex, self))
        return true;
    return !load_relaxed(&mutex->held) &&
           contend(mutex, lock, self, &(struct waiter){.quit_if_set = &mutex->held});
}

bool mutex_trylock_briefly(struct mutex *mutex, const struct lock *lock, struct thread *self)
{
    if (lock->fast && take_fast(mutex, self))
        return true;
    if (load_relaxed(&mutex->held))
        return false;
    struct deadline grace = deadline_after(ENTRY_GRACE_NS);
    return contend(mutex, lock, self,
                   &(struct waiter){.deadline = &grace, .quit_if_set = &mutex->held});
}
