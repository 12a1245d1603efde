// All of the reader-writer lock that uses read-modify-write operations: its unusual cases, and
// housekeeping.
#pragma once

#include "mutex/rwlock/slots.h"

// The count, for a reader that passes a writer or has no slot to use. Returns what it was.
uint32_t count_in(struct rwlock *rwlock);
// Returns false if it is zero.
bool count_out(struct rwlock *rwlock);
void note_passing(struct rwlock *rwlock);

// Releases a read lock that is recorded anywhere. Returns false if there is none.
bool release_any_read_lock(struct rwlock *rwlock);
// Makes the owner wake the slot's channel when it empties it. Returns the claim.
uint32_t ask_about(struct slot *slot);
// For an owner that has emptied its slot. Returns whether another thread had already released that
// read lock.
bool settle_claim(struct slot *slot);

// Gives the lock a salt and the caller its slots. Returns false if its index is too high for any.
bool prepare_slot(struct rwlock *rwlock, struct thread *self);

void join_queue(struct rwlock *rwlock);
void leave_queue_of_writers(void *rwlock);

// For a caller that has met a writer: sends away those that were waiting when the process forked.
void forget_lost_writers(struct rwlock *rwlock, const struct thread *self);
