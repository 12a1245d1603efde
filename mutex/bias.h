// How a bias is won and lost. Its thread takes the mutex without a fence, so whoever revokes it
// must run that fence for it, by membarrier. That is dear, and there are two ways round it: the
// thread sees `revoking` and clears the bias itself, or all of its biases are suspended at once.
#pragma once

#include "mutex/thread.h"

// A thread's `bias_key`, while its biases hold. It is never zero.
static inline uint32_t key_of(uint16_t badge)
{
    return badge + 1U;
}

// For a holder at the end of a long streak.
void seek_bias(struct mutex *mutex, struct thread *self);

// Returns true if nobody enters by bias in this turn any more. The next holder clears the bias.
bool revoke_bias(struct mutex *mutex, uint32_t turn, const struct thread *self,
                 struct waiter *waiter);

// For a thread that will be away: its biases can be revoked with a fence, until it seeks another.
void suspend_biases(struct thread *self);
