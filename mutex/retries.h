// What a newcomer to a fast- lock does before it queues. Only speed and fairness depend on it.
#pragma once

#include "mutex/fast_path.h"

// Threads that have fallen into step seldom collide, and would overtake a queue without ever
// noticing it. So in one turn of many, newcomers look back.
static inline bool is_due_to_look_back(const struct mutex *mutex)
{
    return !likely(load_relaxed(&mutex->turn) % LOOK_BACK_TURNS != LOOK_BACK_TURNS - 1);
}

void look_back(struct mutex *mutex, struct thread *self);

// For a caller that falls back on mutex_lock, which does the looking back.
__attribute__((always_inline)) static inline bool take_unbiased_unless_due(struct mutex *mutex,
                                                                           struct thread *self)
{
    return likely(!is_due_to_look_back(mutex)) && likely(!load_relaxed(&mutex->barred)) &&
           take_by_bouncer(mutex, self);
}

// More attempts, with pauses: most holders are about to leave, and queueing costs more.
bool take_fast_soon(struct mutex *mutex, struct thread *self);
