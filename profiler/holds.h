// Holds, and the waiting that they are charged with.
#pragma once

#include "profiler/entries.h"
#include "profiler/waits.h"

// A lock keeps the tag of its origin, and needs one while it has zero. Of threads that race to give
// it one, the winner then says so.
uint16_t profile_new_tag(const struct subject *subject, const void *call_site);
void profile_tagged(uint16_t tag);

// For a call that begins no hold: it has failed, or is one more level of a recursive mutex, or its
// lock is shared with other processes or the kernel, and so has no room for a tag.
void profile_count(uint16_t tag, int error);

// `error` is the result of the attempt's call.
void profile_outcome(const struct attempt *attempt, int error);

// Before the release that frees a lock. `any_holder`: the caller need not be the holder.
void profile_release(const void *lock, bool any_holder);

// For a holder that will step aside: what to charge that to. Its lock is null if none is known.
struct attempt attempt_that_took(const void *lock);
