// The three ways to take a free mutex of a fast- lock. None of them needs the queue.
//
//   by the Bouncer   a constant number of steps and two fences, if nobody comes at the same moment
//   by a scan        after a tie at the Bouncer, or to end a bias: a look at every thread's claims
//   by bias          no fence, for a thread that has had many turns in a row
//
// A thread can be stopped between any check and the store that follows it, for any length of time.
// So before the first two it puts a claim in its own record, which names the mutex and the turn in
// which it found it free. A scan waits only for claims on the present turn. Older ones are sure to
// lose, and all that they can still do is shut the Bouncer. Only a holder reopens it.
//
// So a stopped thread holds up others only if the mutex has been free ever since it tried, where on
// glibc it might have become the holder.
#pragma once

#include "base/wait.h"
#include "mutex/layout.h"
#include "mutex/thread.h"

// `self` need not be the caller's own record: then this fails, as it does in a signal handler that
// has interrupted it.
__attribute__((always_inline)) static inline bool take_by_bias(struct mutex *mutex,
                                                               struct thread *self)
{
    void *identity = __builtin_thread_pointer();
    if (!likely(load_relaxed(&self->visiting) == identity))
        return false;
    store_release(&self->visiting, mutex);
    compiler_fence(); // our visit before `ending`; a revoker makes it a real fence by membarrier
    bool taken = likely(!load_acquire(&mutex->ending)) &&
                 likely(load_relaxed(&mutex->bias) == self->badge) &&
                 likely(!load_acquire(&mutex->held));
    if (taken) {
        store_relaxed(&mutex->shut, true);
        store_relaxed(&mutex->held, self->thread_id);
    }
    store_release(&self->visiting, identity);
    return taken;
}

// Never zero. Two that are equal by chance only make a scan wait.
static inline uint64_t claim_on(const struct mutex *mutex, uint32_t turn)
{
    return (uintptr_t)mutex + ((uint64_t)turn << 32) + 1;
}

// For a holder at the end of a long streak.
void seek_bias(struct mutex *mutex, const struct thread *self);

// The steps of idmap/bouncer.h, on `last` and `shut`.
__attribute__((always_inline)) static inline bool is_stopped(struct mutex *mutex, uint16_t badge,
                                                             uint32_t turn)
{
    store_relaxed(&mutex->last, badge);
    fence(); // `last` and our claim before `shut`
    if (!likely(!load_acquire(&mutex->shut) && load_relaxed(&mutex->turn) == turn))
        return false;
    store_relaxed(&mutex->shut, badge);
    fence(); // `shut` before `last`
    return likely(load_relaxed(&mutex->last) == badge);
}

__attribute__((always_inline)) static inline bool take_by_bouncer(struct mutex *mutex,
                                                                  struct thread *self)
{
    uint32_t turn = load_acquire(&mutex->turn);
    if (!likely(!load_acquire(&mutex->held) && !load_relaxed(&mutex->shut) &&
                !load_relaxed(&mutex->bias) && !load_relaxed(&self->claims[0])))
        return false;
    bool again = load_relaxed(&mutex->last) == self->badge;
    store_release(&self->claims[0], claim_on(mutex, turn));
    bool taken = is_stopped(mutex, self->badge, turn);
    if (likely(taken))
        begin_turn(mutex, self->thread_id, turn);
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

// It may wait for a thread that is in the middle of taking the mutex, but never for a holder.
bool take_by_scan(struct mutex *mutex, struct thread *self, struct waiter *waiter);

// One attempt by a newcomer. It never waits, and failure says nothing about the mutex.
__attribute__((always_inline)) static inline bool take_fast(struct mutex *mutex,
                                                            struct thread *self)
{
    if (load_relaxed(&mutex->bias))
        return take_by_bias(mutex, self);
    return !load_relaxed(&mutex->barred) && take_by_bouncer(mutex, self);
}

// One attempt by whichever way is open, bar or no bar. Fails if it is held, or another is ahead.
bool take_if_free(struct mutex *mutex, struct thread *self, struct waiter *waiter);

// For a thread that is leaving a call by cancellation or longjmp.
void drop_claims(const struct mutex *mutex, struct thread *self);
