// The critical path, by a replay of the run without the waits for one lock. Each thread gets ahead
// of its real self by the waits that are gone, but cannot get past a thread that it depends on: one
// that signals it, posts to it, or is joined by it. Sources: Hollingsworth's critical path zeroing
// (1996), and wPerf (Zhou and others, 2018) for following a wait to the thread that ends it.
//
// Two dependencies leave no trace in a record, and are inferred:
//
//   a crew       threads that meet at a lock in the same code, and begin and end together, share
//                their work. One that hogs the lock gains as the others do
//   a follower   a thread that ends within about one of its rounds of being joined was told to
//   stop,
//                and would have been told sooner
#pragma once

#include "analysis/history.h"

// A thread's part in a replay.
struct part {
    bool is_follower;
    bool is_on_path; // the thread that ends the program depends on it
    bool is_working; // and not just keeping time, or waiting for a signal
    struct part *crew;
    size_t crew_size; // in the crew's first part

    double shared_ns;    // in the same: the waits that each member is spared
    double own_ns;       // with that, how far ahead it is
    double start_ns;     // how far ahead it began
    double timed_out_ns; // in waits since it was last woken, which a waking would have cut short
    double floor_ns;     // when those that it created and must join are done
};

struct replay {
    const struct history *history;
    struct part *parts; // by the actor's index
    struct step *steps;
    size_t step_count;
    double forfeited_ns; // of the threads' leads, to wakers that were behind
};

struct replay prepare_replay(const struct history *history);
void free_replay(struct replay *replay);

// Without the waits for the lock that has this gain, or with null for any lock. `counts`, which may
// be null, says by each delay's index whether it is to be considered.
void run_replay(struct replay *replay, const struct gain *fixed, const bool *counts);

// After a replay.
double time_spared(const struct replay *replay, const struct actor *actor); // its own waits
double time_gained(const struct replay *replay, const struct actor *actor); // by its end
double time_saved_by_run(const struct replay *replay);

// Whether the run's end waits for any work. A server's does not, nor that of a run of fixed length.
bool has_critical_path(const struct replay *replay);
