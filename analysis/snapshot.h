// One record at one moment. Waits and holds that are under way count for as long as they have
// lasted.
#pragma once

#include "analysis/catalogue.h"
#include "analysis/record.h"
#include "analysis/tally.h"

// A hold or a wait that is under way.
struct standing {
    const struct thread_entry *thread;
    const struct claim *claim;
    uint64_t ns; // so far
    bool reading;
    struct contest *contest;
};

// All who hold one lock, or wait for it.
struct contest {
    struct list holders, waiters;
};

// The threads that one entry has served.
struct thread_times {
    uint64_t threads, life_ns, wait_ns, spun_ns;
    bool is_running;
    uint64_t end_ns; // of the present one, or its last sign of life
    uint64_t looks, futex_looks;
};

struct snapshot {
    struct record record;
    uint64_t length_ns;            // of the run so far; zero in version 1
    struct tally **tallies;        // by entry number; null but for counters
    struct thread_times **threads; // by entry number; null but for threads
    struct catalogue contests;
    struct catalogue ends;    // by process id: when it was last seen
    struct snapshot *earlier; // of the same record, if only what came since is wanted
};

// Null, with a fault as from load_record, if the record is not sound.
struct snapshot *take_snapshot(const char *path, char **fault);
void free_snapshot(struct snapshot *snapshot); // but not its earlier one

// Until the snapshot, which may be null.
uint64_t cpu_in(const struct snapshot *snapshot);

// These leave out what the earlier snapshot has.
struct tally tally_in(const struct snapshot *snapshot, uint32_t number);
struct thread_times times_in(const struct snapshot *snapshot, uint32_t number);
