#include "mutex/fast_path.h"

#include "idmap/indices.h"

// A revocation interrupts every processor, so the whole process pays for it.
static struct ration biases;

void seek_bias(struct mutex *mutex, const struct thread *self)
{
    if (wait_settings.membarrier && ration_allows(&biases)) {
        store_relaxed(&mutex->bias, self->badge);
        store_release(&mutex->ending, false);
    } else {
        store_relaxed(&mutex->streak, BIAS_STREAK / 2);
    }
}

// Returns false if there is no point in waiting on.
static bool wait_within(uint32_t turn, const struct mutex *mutex, struct waiter *waiter)
{
    return load_relaxed(&mutex->turn) == turn && wait_briefly(waiter);
}

// Afterwards nobody enters by bias in this turn. The next holder clears the bias itself.
static bool end_bias(struct mutex *mutex, uint32_t turn, const struct thread *self,
                     struct waiter *waiter)
{
    uint16_t bias = load_relaxed(&mutex->bias);
    if (!bias)
        return true;
    store_relaxed(&mutex->ending, true);
    if (bias == self->badge)
        return load_relaxed(&self->visiting) != mutex;

    uint64_t began = ration_clock();
    membarrier(); // `ending` before the biased thread's visit, and its visit before `ending`
    ration_charge(&biases, began, REVOCATION_PENALTY);
    while (load_acquire(&thread_records[bias - FIRST_BADGE].visiting) == mutex)
        if (!wait_within(turn, mutex, waiter))
            return false;
    return true;
}

static unsigned count_claims(const struct thread *thread, uint64_t claim)
{
    unsigned count = 0;
    for (unsigned depth = 0; depth < CLAIM_LIMIT; depth++) {
        uint64_t found = load_acquire(&thread->claims[depth]);
        if (!found)
            break;
        count += found == claim;
    }
    return count;
}

static bool wait_out_claim(const struct thread *rival, const struct mutex *mutex, uint32_t turn,
                           struct waiter *waiter)
{
    while (count_claims(rival, claim_on(mutex, turn)) > 0)
        if (!wait_within(turn, mutex, waiter))
            return false;
    return true;
}

// As in OneBit, a thread gives way to a lower index, and waits for a higher one to give way. A
// signal handler gives way to the call that it has interrupted. Returns null if the way is clear.
static const struct thread *find_rival(const struct mutex *mutex, uint32_t turn,
                                       const struct thread *self, struct waiter *waiter)
{
    for (unsigned index = 0, bound = index_bound(); index < bound; index++) {
        const struct thread *thread = &thread_records[index];
        if (thread > self ? !wait_out_claim(thread, mutex, turn, waiter)
                          : count_claims(thread, claim_on(mutex, turn)) > (thread == self))
            return thread;
    }
    return NULL;
}

static reg64 *unused_claim(struct thread *self)
{
    for (unsigned depth = 0; depth < CLAIM_LIMIT; depth++)
        if (!load_relaxed(&self->claims[depth]))
            return &self->claims[depth];
    return NULL;
}

bool take_by_scan(struct mutex *mutex, struct thread *self, struct waiter *waiter)
{
    uint32_t turn = load_acquire(&mutex->turn);
    reg64 *claim = unused_claim(self);
    if (!claim || load_acquire(&mutex->held) || !end_bias(mutex, turn, self, waiter) ||
        load_acquire(&mutex->held))
        return false;

    store_release(claim, claim_on(mutex, turn));
    store_relaxed(&mutex->shut, self->badge);
    fence(); // our claim and `shut` before the index bound and their claims
    const struct thread *rival = find_rival(mutex, turn, self, waiter);
    bool taken = !rival && load_relaxed(&mutex->turn) == turn;
    if (taken) {
        begin_turn(mutex, self->thread_id, turn);
        store_relaxed(&mutex->bias, 0);
        store_relaxed(&mutex->streak, 0);
    }
    store_release(claim, 0);
    if (rival && rival < self)
        wait_out_claim(rival, mutex, turn, waiter);
    return taken;
}

bool take_if_free(struct mutex *mutex, struct thread *self, struct waiter *waiter)
{
    return take_by_bouncer(mutex, self) || take_by_scan(mutex, self, waiter);
}

void drop_claims(const struct mutex *mutex, struct thread *self)
{
    for (unsigned depth = 0; depth < CLAIM_LIMIT; depth++)
        if ((uint32_t)load_relaxed(&self->claims[depth]) == (uint32_t)claim_on(mutex, 0))
            store_release(&self->claims[depth], 0);
}
