#include "mutex/queue.h"

#include "base/escape.h"
#include "mutex/courtesy.h"
#include "mutex/fast_path.h"
#include "mutex/lookout.h"

// One thread's way through one mutex's queue.
struct passage {
    struct waiter waiter; // first, for attend()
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

// The stage changes first: a longjmp out of here must not make the thread leave twice.
static void leave(struct passage *passage)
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
static void lift_bar(struct mutex *mutex)
{
    if (load_relaxed(&mutex->barred))
        store_relaxed(&mutex->barred, false);
}

static void stop_waiting(struct passage *passage)
{
    if (passage->displaced)
        note_return(passage->displaced);
    passage->displaced = NULL;
    if (passage->waiter.cancellable)
        pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    else if (passage->cancel_state == PTHREAD_CANCEL_ENABLE)
        pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
}

static void on_escape(void *argument)
{
    struct passage *passage = argument;
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, NULL);
    drop_claims(passage->mutex, passage->self);
    if (passage->stage == AT_THE_HEAD)
        lift_bar(passage->mutex);
    if (passage->stage != OUTSIDE)
        leave(passage);
    if (passage->acquired)
        mutex_unlock(passage->mutex);
    passage->acquired = false;
    stop_waiting(passage);
}

// Asynchronous cancellation may strike only inside a wait, from where every algorithm can withdraw.
// Deferred cancellation must not strike at all, not even in a signal handler.
static void start_waiting(struct passage *passage)
{
    int cancel_type;
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, &cancel_type);
    passage->waiter.cancellable = cancel_type == PTHREAD_CANCEL_ASYNCHRONOUS;
    if (!passage->waiter.cancellable)
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &passage->cancel_state);
    passage->displaced = NULL;
    passage->lookout = (struct lookout){0};
    passage->grace_ends_ns = passage->waiter.quit_if_set ? time_in(ENTRY_GRACE_NS) : 0;
    push_escape_handler(&passage->escape, on_escape, passage);
    passage->has_waited = true;
}

static void admit_the_loss_of_order(void)
{
    static reg8 admitted;
    if (!load_relaxed(&admitted)) {
        store_relaxed(&admitted, true);
        say("out of memory for a queue: while that lasts, threads enter in no particular order");
    }
}

static bool attend(struct waiter *waiter, bool about_to_rest)
{
    struct passage *passage = (struct passage *)waiter;
    if (!passage->has_waited)
        start_waiting(passage);
    if (waiter->quit_if_set)
        return !has_come(passage->grace_ends_ns);
    if (passage->lock->fast) {
        passage->deserts =
            passage->stage == QUEUEING &&
            !keep_lookout(&passage->lookout, passage->mutex, passage->instance, waiter);
        return !passage->deserts;
    }
    if (!passage->instance->algorithm)
        admit_the_loss_of_order();
    if (about_to_rest && !passage->displaced)
        passage->displaced = note_displacement(passage->instance, passage->self);
    return true;
}

static bool refuse_to_wait(struct waiter *waiter, bool about_to_rest)
{
    (void)waiter;
    (void)about_to_rest;
    return false;
}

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

static void bar_newcomers(struct mutex *mutex)
{
    if (!load_relaxed(&mutex->barred))
        store_relaxed(&mutex->barred, true);
    if (load_relaxed(&mutex->bias))
        store_relaxed(&mutex->ending, true);
}

// The waiter's alarm, if it has one, is the end of its patience.
static bool compete(struct passage *passage)
{
    struct mutex *mutex = passage->mutex;
    struct waiter *waiter = &passage->waiter;
    for (bool impatient = false;;) {
        if (has_come(waiter->alarm_ns)) {
            impatient = true;
            waiter->alarm_ns = 0;
            wait_afresh(waiter);
        }
        if (impatient)
            bar_newcomers(mutex);
        bool held = load_relaxed(&mutex->held);
        if (!held && take_if_free(mutex, passage->self, waiter))
            return true;
        // A thread that beat us to it, and then gave up, wakes nobody.
        if (!(held ? wait_on_unfenced(waiter, mutex) : wait_briefly(waiter)))
            return false;
    }
}

static bool compete_as_head(struct passage *passage)
{
    passage->waiter.alarm_ns = time_in(PATIENCE_NS);
    bool won = compete(passage);
    reg32 *served = &passage->instance->served;
    store_relaxed(served, load_relaxed(served) + 1);
    lift_bar(passage->mutex);
    return won;
}

// The interrupted call is ahead of this one, and cannot move until this one returns.
static void refuse_reentry(struct waiter *waiter)
{
    if (!waiter->deadline && !waiter->quit_if_set)
        fatal("a signal handler locked the mutex that its thread was waiting for, under a plain "
              "lock; route that mutex to a fast- lock or to glibc with DOORWAY_ROUTES");
    while (waiter->deadline && wait_briefly(waiter))
        continue;
}

static void pass(struct passage *passage)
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
            passage->acquired =
                passage->lock->fast ? compete_as_head(passage) : take_when_free(passage);
        } else if (passage->deserts) {
            pool_detach(passage->mutex, instance);
        }
    } else if (passage->lock->fast || !instance->algorithm) {
        passage->acquired = compete(passage); // as do all others who have a bare instance
    } else {
        refuse_reentry(&passage->waiter);
    }
    leave(passage);
}

// A try has no place in line to keep. It only stands back for a head that has lost patience.
static bool try_beside_the_queue(struct passage *passage)
{
    struct mutex *mutex = passage->mutex;
    while (load_relaxed(&mutex->barred) && wait_briefly(&passage->waiter))
        continue;
    if (passage->has_waited && !load_relaxed(&mutex->held)) {
        lift_bar(mutex);
        passage->grace_ends_ns = time_in(ENTRY_GRACE_NS);
    }
    return compete(passage);
}

bool queue_for(struct mutex *mutex, const struct lock *lock, struct thread *self,
               const struct terms *terms)
{
    struct passage passage;
    passage.waiter = (struct waiter){
        .deadline = terms->deadline,
        .quit_if_set = terms->waits == FOR_A_HOLDER ? NULL : &mutex->held,
        .attend = terms->waits == FOR_NOBODY ? refuse_to_wait : attend,
        .has_spun = terms->has_spun,
    };
    passage.mutex = mutex;
    passage.lock = lock;
    passage.self = self;
    passage.stage = OUTSIDE;
    passage.acquired = passage.deserts = passage.has_waited = false;

    if (lock->fast && terms->waits != FOR_A_HOLDER) {
        passage.acquired = try_beside_the_queue(&passage);
    } else {
        if (terms->waits == FOR_A_HOLDER && load_relaxed(&mutex->held))
            start_waiting(&passage);
        for (pass(&passage); passage.deserts; pass(&passage)) {
            passage.deserts = false;
            passage.waiter.alarm_ns = 0;
            passage.lookout = (struct lookout){0};
        }
    }
    if (passage.has_waited) {
        stop_waiting(&passage);
        pop_escape_handler(&passage.escape, false);
    }
    return passage.acquired;
}
