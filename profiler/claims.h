// The claims for the holds in the caller's entry.
#pragma once

#include "profiler/threads.h"

// The newest of the thread's holds of `lock`, or with zero a gap. Null if there is none.
struct claim *find_hold(struct thread_entry *thread, uintptr_t lock);
struct claim *room_for_hold(struct thread_entry *thread, uintptr_t lock, bool reading);
void drop_hold(struct thread_entry *thread, struct claim *hold);

// For the release of a hold that has no claim: whether it may be one that there was no room for.
bool release_forgotten_hold(void);

// Gives one to a skipped hold, or to all of them.
struct claim *claim_skipped_hold(struct skipped_hold *skipped);
void claim_skipped_holds(void);
