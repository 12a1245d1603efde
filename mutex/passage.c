#include "mutex/passage.h"

#include "mutex/courtesy.h"
#include "mutex/fast_path.h"

static void restore(struct passage *passage)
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
        leave_queue(passage);
    if (passage->acquired)
        mutex_unlock(passage->mutex);
    passage->acquired = false;
    restore(passage);
}

// Asynchronous cancellation may strike only inside a wait, from where every algorithm can withdraw.
// Deferred cancellation must not strike at all, not even in a signal handler.
void start_waiting(struct passage *passage)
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

void stop_waiting(struct passage *passage)
{
    restore(passage);
    pop_escape_handler(&passage->escape, false);
}

static void admit_the_loss_of_order(void)
{
    static reg8 admitted;
    if (!load_relaxed(&admitted)) {
        store_relaxed(&admitted, true);
        say("out of memory for a queue: while that lasts, threads enter in no particular order");
    }
}

bool attend_passage(struct waiter *waiter, bool about_to_rest)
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

bool refuse_to_wait(struct waiter *waiter, bool about_to_rest)
{
    (void)waiter;
    (void)about_to_rest;
    return false;
}
