#include "mutex/bias.h"

// A membarrier interrupts every processor, so the whole process pays for it.
static struct ration revocations;

// Not in a signal handler that has interrupted a visit, or in the child of one that has forked.
static bool is_between_visits(const struct thread *self)
{
    return is_callers(self) && load_relaxed(&self->visiting) == __builtin_thread_pointer();
}

static bool resume_biases(struct thread *self)
{
    if (!load_relaxed(&self->bias_key)) {
        uint64_t signals = block_signals();
        if (is_between_visits(self)) {
            store_relaxed(&self->bias_key, key_of(self->badge));
            store_release(&self->bias_era, load_relaxed(&self->bias_era) + 1);
            fence(); // the new era before any mutex's `revoking`
        }
        restore_signals(signals);
    }
    return is_between_visits(self);
}

void suspend_biases(struct thread *self)
{
    uint32_t era = load_acquire(&self->bias_era); // first: a signal handler may begin another
    if (is_between_visits(self)) {
        store_relaxed(&self->bias_key, 0);
        store_release(&self->suspended_era, era);
    }
}

void seek_bias(struct mutex *mutex, struct thread *self)
{
    if (wait_settings.membarrier && ration_allows(&revocations) && resume_biases(self)) {
        store_relaxed(&mutex->bias, self->badge);
        store_release(&mutex->revoking, NOT_REVOKING);
    } else {
        store_relaxed(&mutex->streak, BIAS_STREAK / 2);
    }
}

static bool is_suspended(const struct thread *owner)
{
    uint32_t suspended_era = load_acquire(&owner->suspended_era);
    return suspended_era == load_relaxed(&owner->bias_era);
}

// One that is over the ration ends all of the owner's biases, since more are likely to follow.
static void fence_for(struct thread *owner)
{
    uint64_t began = ration_clock();
    uint32_t era = load_acquire(&owner->bias_era);
    bool suspends = !ration_allows(&revocations);
    if (suspends)
        store_relaxed(&owner->bias_key, 0);
    membarrier(); // `revoking` and the key before the owner's visit, and its visit before those
    if (suspends)
        store_release(&owner->suspended_era, era);
    ration_charge(&revocations, began, REVOCATION_PENALTY);
}

bool revoke_bias(struct mutex *mutex, uint32_t turn, const struct thread *self,
                 struct waiter *waiter)
{
    uint16_t bias = load_relaxed(&mutex->bias);
    if (!bias)
        return true;
    store_relaxed(&mutex->revoking, REVOKING);
    if (bias == self->badge)
        return load_relaxed(&self->visiting) != mutex;

    struct thread *owner = thread_record(bias % FIRST_BADGE);
    fence(); // `revoking` before the owner's era
    for (uint64_t until = 0; !is_suspended(owner);) {
        if (load_relaxed(&mutex->turn) != turn || !may_wait(waiter))
            return false;
        if (!spin_once(&until, SPIN_NS / 2)) { // a busy owner would have come by
            fence_for(owner);
            break;
        }
    }
    while (load_acquire(&owner->visiting) == mutex)
        if (load_relaxed(&mutex->turn) != turn || !wait_briefly(waiter))
            return false;
    return true;
}
