// Waits of every kind, and the threads that end them.
#pragma once

#include "profiler/habits.h"

// One call to take a lock, or to wait for anything else. The caller fills in the first part, and
// profile_attempt the rest.
struct attempt {
    const void *lock;
    struct call_kind kind;
    const void *frame; // as in struct host_call
    bool timed;

    struct claim claim;
    struct thread_entry *thread;
};

void profile_attempt(struct attempt *attempt);

// `waiters_park`: no wait for a lock spins for long.
void waits_start(bool waiters_park);

// Around a call that may have to wait.
enum wait_ending {
    DID_NOT_WAIT, // and nothing is counted
    WAS_LET_GO,
    STEPPED_ASIDE, // after its unlock, which adds to the time but is no call that waited
    GAVE_UP,       // at a deadline, a signal or an error
};
void profile_wait(const struct attempt *attempt);
void profile_wait_ends(struct attempt *attempt, enum wait_ending ending);
// In place of the second. `joined` is a thread id, or zero if it had exited or has yet to.
void profile_join_ends(struct attempt *attempt, uint32_t joined);

// Before a signal, broadcast or post.
void profile_wake(const void *address, const void *call_site, enum waking waking);

// For the waiters of `meeting`: the caller is about to let them go on.
void sign_as_waker(struct meeting *meeting, uint32_t site, uint64_t now, uint64_t held_ns);
