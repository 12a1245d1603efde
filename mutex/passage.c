#include "mutex/passage.h"

// Any other starving waiter, the call under a signal handler too, says so again when it next looks.
static void stop_starving(struct passage *passage)
{
    if (passage->self->starves_for == passage->mutex && passage->outcome != ABANDONED)
        store_relaxed(&passage->mutex->starving, false);
    passage->self->starves_for = passage->outer_starves_for;
}

static void restore_cancellation(const struct passage *passage)
{
    if (passage->waiter.cancellable)
        pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    else if (passage->cancel_state == PTHREAD_CANCEL_ENABLE)
        pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
}

static void on_escape(void *argument)
{
    struct passage *passage = argument;
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, NULL);
    store_relaxed(&passage->self->waits_for, NULL);
    drop_claims(passage->mutex, passage->self);
    stop_starving(passage);
    if (passage->stage != OUTSIDE)
        leave_queue(passage);
    if (passage->outcome == TAKEN)
        mutex_unlock(passage->mutex);
    passage->outcome = GAVE_UP;
    restore_cancellation(passage);
}

// Asynchronous cancellation may strike only inside a wait, from where every algorithm can withdraw.
// Deferred cancellation must not strike at all, not even in a signal handler.
void guard(struct passage *passage)
{
    int cancel_type;
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, &cancel_type);
    passage->waiter.cancellable = cancel_type == PTHREAD_CANCEL_ASYNCHRONOUS;
    passage->cancel_state = PTHREAD_CANCEL_DISABLE; // so far there is nothing to restore
    passage->has_rested = passage->has_passed_one = false;
    passage->outer_starves_for = passage->self->starves_for;
    passage->grace_ends_ns = passage->waiter.quit_if_set ? time_in(ENTRY_GRACE_NS) : 0;
    push_escape_handler(&passage->escape, on_escape, passage);
    if (!passage->waiter.cancellable)
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &passage->cancel_state);
    store_relaxed(&passage->self->waits_for, passage->mutex);
    passage->is_guarded = true;
}

// On glibc nothing wakes the waiters of a mutex that is gone.
void end_guard(struct passage *passage)
{
    passage->waiter.alarm_ns = 0;
    while (passage->outcome == ABANDONED && wait_long_on(&passage->waiter, passage))
        continue;
    store_relaxed(&passage->self->waits_for, NULL);
    if (passage->has_rested || passage->waiter.has_spun)
        note_end_of_wait(passage->self);
    restore_cancellation(passage);
    pop_escape_handler(&passage->escape, false);
}

static bool has_forked(const struct passage *passage)
{
    return passage->self->thread_id != passage->thread_id;
}

bool attend_passage(struct waiter *waiter, bool about_to_rest)
{
    struct passage *passage = (struct passage *)waiter;
    if (!passage->is_guarded)
        guard(passage);
    if (about_to_rest && !passage->has_rested)
        note_sleep(passage->mutex, passage->self);
    passage->has_rested |= about_to_rest;
    return !has_forked(passage) && !has_come(passage->grace_ends_ns);
}

bool is_still_the_mutex(struct passage *passage)
{
    if (has_forked(passage))
        return false;
    if (passage->stage != OUTSIDE && !passage->waiter.quit_if_set &&
        pool_finds_a_new_mutex(passage->mutex, passage->queue))
        passage->outcome = ABANDONED;
    return passage->outcome != ABANDONED;
}

// A try gives a starving waiter the time that it gives any entry. One that has not come by then has
// been stopped, or left behind by a fork.
static bool passes_a_stalled_waiter(struct passage *passage)
{
    if (passage->has_passed_one || !has_come(passage->grace_ends_ns) ||
        !load_relaxed(&passage->mutex->starving) || load_relaxed(&passage->mutex->held))
        return false;
    store_relaxed(&passage->mutex->starving, false);
    passage->grace_ends_ns = time_in(ENTRY_GRACE_NS);
    passage->has_passed_one = true;
    return true;
}

void compete(struct passage *passage, __typeof__(take_by_scan) *take)
{
    struct mutex *mutex = passage->mutex;
    struct waiter *waiter = &passage->waiter;
    if (!passage->is_guarded)
        guard(passage);
    wait_afresh(waiter);
    waiter->alarm_ns = waiter->quit_if_set ? 0 : time_in(PATIENCE_NS);
    for (bool waits = true, was_held = false; waits && is_still_the_mutex(passage);) {
        if (has_come(waiter->alarm_ns)) {
            passage->self->starves_for = mutex;
            waiter->alarm_ns = 0;
            wait_afresh(waiter);
        }
        if (passage->self->starves_for == mutex && !load_relaxed(&mutex->starving))
            store_relaxed(&mutex->starving, true);
        bool is_held = load_relaxed(&mutex->held);
        if (was_held && !is_held)
            wait_afresh(waiter); // a race that we now lose is no reason for a nap
        was_held = is_held;
        if (is_held) {
            waits = wait_on_unfenced(waiter, mutex);
        } else if (take(mutex, passage->self, waiter)) {
            passage->outcome = TAKEN;
            break;
        } else { // one that beat us to it may give up, and wake nobody
            waits = wait_briefly(waiter) || passes_a_stalled_waiter(passage);
        }
    }
    stop_starving(passage);
}
