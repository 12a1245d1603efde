// The way in under a plain lock:
//
//   algorithm.lock;  wait until not held;  held = me;  algorithm.unlock
//
// The head of the queue has the sole right to the mutex, so exclusion and order are the
// algorithm's. A thread that cannot join that queue ends the right, and from then on heads take the
// mutex by a scan, as it does.
#include "mutex/plain.h"
#include "mutex/ways_in.h"

struct plain_passage {
    struct passage passage;
    bool has_collided;
    uint32_t first_turn;
};

// A waiter spins on while others enter, unless they are lapping it: then it waits for a thread that
// is not running.
static bool attend(struct waiter *waiter, bool about_to_rest)
{
    struct plain_passage *plain = (struct plain_passage *)waiter;
    struct mutex *mutex = plain->passage.mutex;
    if (!plain->has_collided) {
        plain->has_collided = true;
        plain->first_turn = load_relaxed(&mutex->turn);
        waiter->progress = &mutex->turn;
        if (!waiter->quit_if_set && note_collision(mutex, plain->passage.self))
            plain->passage.self->owes_a_slice_of = mutex;
    } else if (waiter->spins_until_ns &&
               waiter->progress_seen - plain->first_turn > index_bound()) {
        waiter->progress = NULL;
    }
    return attend_passage(waiter, about_to_rest);
}

// Those in a queue that the threads have outgrown came before us.
static bool let_the_older_queue_drain(struct passage *passage)
{
    struct waiter *waiter = &passage->waiter;
    while (pool_has_older_waiters(passage->queue))
        if (!(load_relaxed(&passage->mutex->held) ? wait_on_unfenced(waiter, passage->mutex)
                                                  : wait_briefly(waiter)) ||
            !is_still_the_mutex(passage))
            return false;
    return true;
}

__attribute__((noinline)) static void take_opposed(struct passage *passage)
{
    struct mutex *mutex = passage->mutex;
    if (load_relaxed(&mutex->revoking) &&
        !(let_the_older_queue_drain(passage) && end_sole_right(mutex, &passage->waiter)))
        return;
    if (take_by_scan(mutex, passage->self, &passage->waiter))
        passage->outcome = TAKEN;
    else
        compete(passage, take_by_scan);
}

static void take_as_head(struct passage *passage)
{
    struct mutex *mutex = passage->mutex;
    wait_afresh(&passage->waiter);
    while (load_acquire(&mutex->held) && !load_relaxed(&mutex->revoking))
        if (!wait_on_unfenced(&passage->waiter, mutex) || !is_still_the_mutex(passage))
            return;
    if (passage->is_guarded && !is_still_the_mutex(passage))
        return;
    if (likely(take_unopposed(mutex, passage->self)))
        passage->outcome = TAKEN;
    else
        take_opposed(passage);
}

static void admit_the_loss_of_order(void)
{
    static reg8 admitted;
    if (!load_relaxed(&admitted)) {
        store_relaxed(&admitted, true);
        say("out of memory for a queue: while that lasts, threads enter in no particular order");
    }
}

// A signal handler's try does not pass the call that it has interrupted, and cannot wait for it.
__attribute__((noinline)) static void take_from_beside(struct passage *passage)
{
    struct waiter *waiter = &passage->waiter;
    if (passage->queue && (waiter->quit_if_set || !may_wait(waiter)))
        return;
    if (!passage->queue && !waiter->quit_if_set && load_relaxed(&passage->mutex->held))
        admit_the_loss_of_order();
    if (end_sole_right(passage->mutex, waiter))
        compete(passage, take_by_scan);
}

enum outcome enter_plainly(struct mutex *mutex, const struct algorithm *algorithm,
                           struct thread *self, struct terms terms)
{
    struct plain_passage plain;
    struct passage *passage = &plain.passage;
    begin_passage(passage, mutex, self, terms, attend);
    plain.has_collided = false;
    passage->keeps_the_queue = true;
    if (load_relaxed(&mutex->held))
        guard(passage); // at once: the holder may be about to cancel us

    enum stage stage = enter_queue(passage, algorithm);
    if (likely(stage == AT_THE_HEAD))
        take_as_head(passage);
    else if (stage == BESIDE_THE_QUEUE)
        take_from_beside(passage);
    leave_queue(passage);
    return end_passage(passage);
}

__attribute__((flatten)) bool mutex_lock_plainly(struct mutex *mutex, const struct lock *lock,
                                                 struct thread *self)
{
    return enter_plainly(mutex, lock->algorithm, self, (struct terms){0}) == TAKEN;
}
