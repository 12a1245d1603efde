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

// Gives the caller its slots, unless it has them. Returns false if there is no memory for them.
bool prepare_reader(struct thread *self);
// Returns the lock's salt, which it gets now if it has none.
uint64_t give_salt(struct rwlock *rwlock, const struct thread *self);

void queue_writer(struct rwlock *rwlock);
// Returns whether it was the last.
bool dequeue_writer(struct rwlock *rwlock);
// Fails during the readers' turn, and if there is no room.
bool queue_reader(struct rwlock *rwlock);
void dequeue_reader(struct rwlock *rwlock);
void begin_readers_turn(struct rwlock *rwlock);
void dismiss_queued_readers(struct rwlock *rwlock);

// For a caller that has met others: sends away those that were waiting when the process forked.
void forget_lost_waiters(struct rwlock *rwlock, const struct thread *self);
