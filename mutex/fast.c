// The way in under a fast- lock. A thread goes only as far down as it has to:
//
//   take the mutex at once;  step aside, if that pays;  spin;  queue;  compete as the head;  starve
//
// Nobody has a right to the mutex, so exclusion never rests on the queue. That only picks the one
// waiter that competes with newcomers, and lets the others sleep.
#include "mutex/ways_in.h"

static bool take_if_free(struct mutex *mutex, struct thread *self, struct waiter *waiter)
{
    return take_fast(mutex, self) || take_by_scan(mutex, self, waiter);
}

static bool only_spins(struct waiter *waiter, bool about_to_rest)
{
    (void)waiter;
    return !about_to_rest;
}

// Most holders are about to leave. Each look takes the mutex out of the holder's cache, so the
// looks come further and further apart.
static bool spin_for_it(struct mutex *mutex, struct thread *self, const struct deadline *deadline)
{
    struct waiter waiter = {.deadline = deadline, .attend = only_spins};
    for (uint64_t pause_ns = SETTLE_NS / 4; !take_if_free(mutex, self, &waiter);) {
        if (!wait_briefly(&waiter))
            return false;
        spin_for(pause_ns);
        pause_ns = pause_ns < 2 * SETTLE_NS ? 2 * pause_ns : pause_ns;
    }
    return true;
}

struct fast_passage {
    struct passage passage;
    enum { UNCHECKED, MOVING, SUSPECT, STALLED } queue_is;
    uint32_t served; // by the queue, at the last check
};

// A long queue checks less often, so that its checks together cost next to nothing.
static void check_again_later(struct fast_passage *fast)
{
    struct passage *passage = &fast->passage;
    fast->queue_is = MOVING;
    fast->served = load_relaxed(&passage->queue->served);
    passage->waiter.alarm_ns = time_in(STALL_NS + STALL_NS / 64 * pool_borrowers(passage->queue));
}

// Behind a long hold there is nothing to check, and so no alarm.
static void sleep_until_the_unlock(struct passage *passage)
{
    struct mutex *mutex = passage->mutex;
    struct waiter waiter = {.deadline = passage->waiter.deadline,
                            .cancellable = passage->waiter.cancellable,
                            .has_spun = true};
    uint32_t turn = load_relaxed(&mutex->turn);
    while (load_relaxed(&mutex->held) && load_relaxed(&mutex->turn) == turn &&
           wait_on_unfenced(&waiter, mutex) && is_still_the_mutex(passage))
        continue;
}

// The head may have been stopped. One that runs is starving long before a check is due, and takes a
// free mutex at once.
static void check_for_a_stall(struct fast_passage *fast)
{
    struct passage *passage = &fast->passage;
    if (fast->queue_is == UNCHECKED || load_relaxed(&passage->queue->served) != fast->served) {
        check_again_later(fast);
    } else if (load_relaxed(&passage->mutex->starving) && load_relaxed(&passage->mutex->held)) {
        sleep_until_the_unlock(passage);
        check_again_later(fast);
    } else { // twice, since we may have looked just as the mutex changed hands
        fast->queue_is = fast->queue_is == SUSPECT ? STALLED : SUSPECT;
        passage->waiter.alarm_ns = time_in(STALL_NS / 2);
    }
}

static bool attend(struct waiter *waiter, bool about_to_rest)
{
    struct fast_passage *fast = (struct fast_passage *)waiter;
    if (!attend_passage(waiter, about_to_rest))
        return false;
    if (fast->passage.stage != QUEUEING)
        return true;
    if ((fast->queue_is == UNCHECKED || has_come(waiter->alarm_ns)) &&
        is_still_the_mutex(&fast->passage))
        check_for_a_stall(fast);
    return fast->queue_is != STALLED && fast->passage.outcome != ABANDONED;
}

// Those in a stalled queue desert it, and form a new one.
static enum outcome queue_for_it(struct mutex *mutex, const struct algorithm *algorithm,
                                 struct thread *self, struct terms terms)
{
    struct fast_passage fast;
    struct passage *passage = &fast.passage;
    begin_passage(passage, mutex, self, terms, attend);
    passage->waiter.has_spun = true;
    guard(passage);
    do {
        fast.queue_is = UNCHECKED;
        passage->waiter.alarm_ns = 0;
        enum stage stage = enter_queue(passage, algorithm);
        if (stage != QUEUEING)
            compete(passage, take_if_free);
        if (stage == AT_THE_HEAD)
            store_relaxed(&passage->queue->served, load_relaxed(&passage->queue->served) + 1);
        if (fast.queue_is == STALLED)
            pool_detach(mutex, passage->queue);
        leave_queue(passage);
    } while (fast.queue_is == STALLED && passage->outcome == GAVE_UP);
    return end_passage(passage);
}

// A try has no place in line to keep.
static enum outcome try_for_it(struct mutex *mutex, struct thread *self, struct terms terms)
{
    struct passage passage;
    begin_passage(&passage, mutex, self, terms, attend_passage);
    compete(&passage, take_by_scan);
    return end_passage(&passage);
}

// To tie, or to lose a bias, is a collision too, though the mutex is free. Otherwise a thread that
// wins every race would never notice the others.
static bool is_challenged(const struct mutex *mutex, const struct thread *self)
{
    uint16_t bias = load_relaxed(&mutex->bias);
    return !bias ||
           (bias == self->badge && load_relaxed(&mutex->revoking) && load_relaxed(&self->bias_key));
}

enum outcome enter_fast(struct mutex *mutex, const struct algorithm *algorithm, struct thread *self,
                        struct terms terms)
{
    bool may_step_aside = terms.waits == FOR_A_HOLDER && !terms.deadline;
    if (take_fast(mutex, self) ||
        (!(may_step_aside && is_challenged(mutex, self)) &&
         take_by_scan(mutex, self, &(struct waiter){.attend = refuse_to_wait})))
        return TAKEN;
    if (terms.waits != FOR_A_HOLDER)
        return terms.waits == FOR_NOBODY ? GAVE_UP : try_for_it(mutex, self, terms);
    if (may_step_aside && note_collision(mutex, self))
        step_aside(mutex, self);
    if (spin_for_it(mutex, self, terms.deadline))
        return TAKEN;
    if (!may_wait(&(struct waiter){.deadline = terms.deadline}))
        return GAVE_UP;
    return queue_for_it(mutex, algorithm, self, terms);
}
