#include "mutex/take.h"

enum { NO_RIVAL = THREAD_LIMIT };

static unsigned count_claims(const struct thread *thread, uint64_t claim)
{
    unsigned count = 0;
    uint64_t found;
    for (unsigned i = 0; i < CLAIM_LIMIT && (found = load_acquire(&thread->claims[i])); i++)
        count += found == claim;
    return count;
}

// Returns false if the turn is over first, or the waiter gives up.
static bool wait_out_claim(const struct thread *rival, const struct mutex *mutex, uint32_t turn,
                           struct waiter *waiter)
{
    while (count_claims(rival, claim_on(mutex, turn)) > 0)
        if (load_relaxed(&mutex->turn) != turn || !wait_briefly(waiter))
            return false;
    return true;
}

static bool has_a_claim(unsigned index)
{
    return load_acquire(&thread_record(index)->claims[0]);
}

// As in OneBit, a thread gives way to a lower index, and waits for a higher one to give way. A
// signal handler gives way to the call that it has interrupted. Returns an index, or NO_RIVAL.
static unsigned find_rival(const struct mutex *mutex, uint32_t turn, const struct thread *self,
                           struct waiter *waiter)
{
    unsigned looks = 0;
    for (unsigned index = 0; next_on_roster(&index); index++, looks++) {
        const struct thread *thread = thread_record(index);
        if (index > index_of(self) ? !wait_out_claim(thread, mutex, turn, waiter)
                                   : count_claims(thread, claim_on(mutex, turn)) > (thread == self))
            return index;
    }
    if (looks > hash_address((const char *)mutex + turn, 16) % LOOKS_PER_PRUNING)
        prune_roster(has_a_claim);
    return NO_RIVAL;
}

bool take_by_scan(struct mutex *mutex, struct thread *self, struct waiter *waiter)
{
    reg64 *claim = self->claims;
    while (claim < self->claims + CLAIM_LIMIT && load_relaxed(claim))
        claim++;
    uint32_t turn = load_acquire(&mutex->turn);
    if (claim == self->claims + CLAIM_LIMIT || load_acquire(&mutex->held) ||
        !is_open_to(mutex, self) || !revoke_bias(mutex, turn, self, waiter) ||
        load_acquire(&mutex->held))
        return false;

    unsigned me = index_of(self);
    join_roster(me);
    store_release(claim, claim_on(mutex, turn));
    store_relaxed(&mutex->shut, self->badge);
    fence(); // our claim and `shut` before the roster and their claims
    unsigned rival = stays_on_roster(me) ? find_rival(mutex, turn, self, waiter) : me;
    bool taken = rival == NO_RIVAL && load_relaxed(&mutex->turn) == turn;
    if (taken) {
        begin_turn(mutex, self, turn);
        store_relaxed(&mutex->bias, 0);
        store_relaxed(&mutex->streak, 0);
    }
    store_release(claim, 0);
    if (rival < me)
        wait_out_claim(thread_record(rival), mutex, turn, waiter);
    return taken;
}

// A head need not be on the roster, so this looks at every thread. It happens once to a mutex.
bool end_sole_right(struct mutex *mutex, struct waiter *waiter)
{
    if (load_acquire(&mutex->revoking) == REVOKED)
        return true;
    store_relaxed(&mutex->revoking, REVOKING);
    heavy_fence(); // `revoking` before the head's claim, and its claim before `revoking`
    uint32_t turn = load_acquire(&mutex->turn);
    for (unsigned index = 0, bound = index_bound(); index < bound; index++)
        if (!wait_out_claim(thread_record(index), mutex, turn, waiter) &&
            load_acquire(&mutex->turn) == turn)
            return false;
    store_release(&mutex->revoking, REVOKED);
    return true;
}

bool interrupts_a_take(const struct mutex *mutex, const struct thread *self)
{
    return count_claims(self, claim_on(mutex, load_relaxed(&mutex->turn))) > 0 ||
           (load_relaxed(&self->visiting) == mutex && load_relaxed(&mutex->bias) == self->badge);
}

void drop_claims(const struct mutex *mutex, struct thread *self)
{
    for (unsigned depth = 0; depth < CLAIM_LIMIT; depth++)
        if ((uint32_t)load_relaxed(&self->claims[depth]) == (uint32_t)claim_on(mutex, 0))
            store_release(&self->claims[depth], 0);
}
