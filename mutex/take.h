// Every way to take a mutex that is not held. None of them waits for a holder.
//
//   by bias          no fence, for a thread that has had many turns in a row
//   by the Bouncer   a constant number of steps and two fences, if nobody comes at the same moment
//   by a scan        after a tie, or to end a bias: a look at the claims of all active threads
//   unopposed        no fence, for the head of a plain lock's queue while it has the sole right
//
// A thread can be stopped between any check and the store that follows it, for any length of time.
// So it first puts a claim in its own record, which names the mutex and the turn in which it found
// it free. A scan waits only for claims on the present turn, since older ones are sure to lose. So
// a stopped thread holds up others only where on glibc it might have become the holder.
#pragma once

#include "idmap/roster.h"
#include "mutex/bias.h"
#include "mutex/yielding.h"

// The gate before all the ways. A starving waiter's signal handler passes it too.
static inline bool is_open_to(const struct mutex *mutex, const struct thread *self)
{
    return likely(!load_relaxed(&mutex->starving)) || self->starves_for == mutex;
}

static inline void mark_as_held(struct mutex *mutex, struct thread *self)
{
    // Never zero, even if a signal handler has forked, and so wiped the record.
    store_relaxed(&mutex->held, self->thread_id | !self->thread_id);
    note_acquisition(self);
}

// Whoever reads the new turn then finds the mutex held, or released again.
static inline void begin_turn(struct mutex *mutex, struct thread *self, uint32_t last_turn)
{
    mark_as_held(mutex, self);
    store_release(&mutex->turn, last_turn + 1);
}

// `self` need not be the caller's own record: then this fails, as it does in a signal handler that
// has interrupted it.
__attribute__((always_inline)) static inline bool take_by_bias(struct mutex *mutex,
                                                               struct thread *self)
{
    void *identity = __builtin_thread_pointer();
    if (!likely(load_relaxed(&self->visiting) == identity))
        return false;
    store_release(&self->visiting, mutex);
    compiler_fence(); // our visit before `revoking`; a revoker makes it a real fence by membarrier
    bool taken = likely(!load_acquire(&mutex->revoking)) &&
                 likely(key_of(load_relaxed(&mutex->bias)) == load_relaxed(&self->bias_key)) &&
                 is_open_to(mutex, self) && likely(!load_acquire(&mutex->held));
    if (taken) {
        store_relaxed(&mutex->shut, true);
        mark_as_held(mutex, self);
    }
    store_release(&self->visiting, identity);
    return taken;
}

// Never zero. Two that are equal by chance only make a scan wait.
static inline uint64_t claim_on(const struct mutex *mutex, uint32_t turn)
{
    return (uintptr_t)mutex + ((uint64_t)turn << 32) + 1;
}

// The steps of idmap/bouncer.h, on `last` and `shut`.
__attribute__((always_inline)) static inline bool is_stopped(struct mutex *mutex, uint16_t badge,
                                                             uint32_t turn)
{
    store_relaxed(&mutex->last, badge);
    fence(); // `last` and our claim before `shut` and the roster
    if (!likely(!load_acquire(&mutex->shut) && load_relaxed(&mutex->turn) == turn &&
                stays_on_roster(badge % FIRST_BADGE)))
        return false;
    store_relaxed(&mutex->shut, badge);
    fence(); // `shut` before `last`
    return likely(load_relaxed(&mutex->last) == badge);
}

// It counts the streak that earns a bias, and so is for fast- locks alone.
__attribute__((always_inline)) static inline bool take_by_bouncer(struct mutex *mutex,
                                                                  struct thread *self)
{
    uint32_t turn = load_acquire(&mutex->turn);
    if (!likely(!load_acquire(&mutex->held) && !load_relaxed(&mutex->shut) &&
                !load_relaxed(&mutex->bias) && is_open_to(mutex, self) &&
                !load_relaxed(&self->claims[0])))
        return false;
    bool again = load_relaxed(&mutex->last) == self->badge;
    store_release(&self->claims[0], claim_on(mutex, turn));
    bool taken = is_stopped(mutex, self->badge, turn);
    if (likely(taken))
        begin_turn(mutex, self, turn);
    store_release(&self->claims[0], 0);
    if (!likely(taken))
        return false;

    // A branch on `again` would often be mispredicted.
    uint8_t streak = (uint8_t)((load_relaxed(&mutex->streak) + 1) * again);
    store_relaxed(&mutex->streak, streak);
    if (!likely(streak != BIAS_STREAK))
        seek_bias(mutex, self);
    return true;
}

// One attempt on a fast- lock, in a constant number of steps.
__attribute__((always_inline)) static inline bool take_fast(struct mutex *mutex,
                                                            struct thread *self)
{
    return load_relaxed(&mutex->bias) ? take_by_bias(mutex, self) : take_by_bouncer(mutex, self);
}

// One attempt in any state. It may wait for a thread that is in the middle of taking the mutex.
bool take_by_scan(struct mutex *mutex, struct thread *self, struct waiter *waiter);

// For a head that has just found the mutex free. Nobody starves before the sole right has ended.
static inline bool take_unopposed(struct mutex *mutex, struct thread *self)
{
    uint32_t turn = load_relaxed(&mutex->turn);
    if (!likely(!load_relaxed(&self->claims[0])))
        return false;
    store_release(&self->claims[0], claim_on(mutex, turn));
    light_fence(); // our claim before `revoking`
    bool taken = likely(!load_relaxed(&mutex->revoking));
    if (taken) {
        store_relaxed(&mutex->shut, true);
        begin_turn(mutex, self, turn);
    }
    store_release(&self->claims[0], 0);
    return taken;
}

// Afterwards nobody takes the mutex unopposed. Returns false if the waiter gives up.
bool end_sole_right(struct mutex *mutex, struct waiter *waiter);

// Whether the caller is a signal handler whose thread was in the middle of taking the mutex. Then
// nobody can have it until the handler returns.
bool interrupts_a_take(const struct mutex *mutex, const struct thread *self);

// For a thread that is leaving a call by cancellation or longjmp.
void drop_claims(const struct mutex *mutex, struct thread *self);
