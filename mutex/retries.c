#include "mutex/retries.h"

// A queue moves only when its head gets a processor, and until then the scheduler cannot be fair to
// those asleep in it.
static void make_way_for_a_queue(struct mutex *mutex, struct thread *self, unsigned at_least)
{
    if (wait_settings.policy != WAIT_SPIN && pool_queue_length(mutex) >= at_least)
        yield_each_turn(&self->turn_began_ns);
}

// A short queue comes round within a few time slices anyway.
void look_back(struct mutex *mutex, struct thread *self)
{
    make_way_for_a_queue(mutex, self, LONG_QUEUE);
}

static bool only_spins(struct waiter *waiter, bool about_to_rest)
{
    (void)waiter;
    return !about_to_rest;
}

static bool try_again(struct mutex *mutex, struct thread *self, struct waiter *waiter)
{
    return !load_relaxed(&mutex->held) && !load_relaxed(&mutex->barred) &&
           take_if_free(mutex, self, waiter);
}

// A holder that comes straight back does best if it is left alone for a while, with the mutex in
// its cache. Any other is best watched, so that no time is lost once it leaves.
static bool retry(struct mutex *mutex, struct thread *self, unsigned budget)
{
    struct waiter waiter = {.attend = only_spins}; // for a thread that is preempted on its way in
    for (unsigned spent = 0; spent < budget;) {
        unsigned pauses =
            load_relaxed(&mutex->streak) >= GREEDY_STREAK ? 3 * spent + RETRY_PAUSES : 1;
        pause_for(pauses < budget - spent ? pauses : budget - spent);
        spent += pauses;
        if (try_again(mutex, self, &waiter))
            return true;
        if (waiter.spins >= SPIN_ROUNDS)
            break;
    }
    return false;
}

bool take_fast_soon(struct mutex *mutex, struct thread *self)
{
    make_way_for_a_queue(mutex, self, 1);
    bool in_doubt = self->doubt >= DOUBT_THRESHOLD;
    if (retry(mutex, self, in_doubt ? RETRY_BUDGET_IN_DOUBT : RETRY_BUDGET)) {
        self->doubt -= self->doubt > 0;
        return true;
    }
    self->doubt += self->doubt < 2 * DOUBT_THRESHOLD;
    // Where retries keep failing, holders are probably not running.
    return in_doubt && step_aside() && retry(mutex, self, 1);
}
