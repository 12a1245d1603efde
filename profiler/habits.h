// Call stacks, at a bounded cost. A thread spends half a percent of its time on them at most.
// Beyond that it is hurried, and guesses that a call has the stack of the last one from the same
// place on the same origin's locks: its habit. A long wait, and a hold that causes one, get their
// own stacks all the same.
#pragma once

#include "profiler/threads.h"

struct call_kind {
    const void *site;
    uint16_t tag;
    enum entry_type type; // of its site entry
};

void habits_start(bool exact);

// Fills in the site and manner of a claim for a call that is to be timed.
void recognise_call(struct call_kind kind, struct claim *claim);

// For a guessed claim whose call is still under way: gives it its own stack.
void correct_call(struct call_kind kind, struct claim *claim);

// The same as the first, for a hold that was skipped and is still under way.
uint32_t recognise_hold(struct call_kind kind, struct host_call call);

// For a guessed hold that is ending: the site entry of the stack that took it. That is the caller's
// site, under those of today's frames that were there then. `worth_ns` is what is at stake.
uint32_t correct_hold(const struct claim *hold, struct host_call caller, uint64_t worth_ns);
