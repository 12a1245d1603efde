// What one record's log of events says: who waited when, for what, and who let it go. Times are
// from the start of the snapshot's interval.
#pragma once

#include "analysis/rows.h"
#include "analysis/snapshot.h"

// A thread.
struct actor {
    uint32_t id;
    unsigned lane;
    char name[THREAD_NAME_SIZE];
    uint64_t born_ns, ended_ns;
    bool has_exited;
    uint64_t cpu_ns, sleeps; // known once it has
    struct actor *creator;
    size_t index; // among its history's
};

// A wait, which may stand for shorter ones too.
struct delay {
    struct actor *waiter, *waker; // the second may be null
    uint64_t began_ns, ended_ns, woken_ns;
    uint64_t amount_ns; // of waiting, that it stands for
    uint64_t length_ns; // its own, also outside the interval
    union {
        uint64_t held_ns; // by the waker, of a row's lock
        uint64_t address; // of anything else
    };
    enum waking waking;
    const struct trace *trace, *wakers_trace; // either may be null
    struct row *row;                          // a mutex or rwlock, or else null
    struct wait_path *path;                   // anything else
    struct row *outer;                        // what the waiter held meanwhile, or null
    struct gain *gain;                        // of its lock, of whatever kind; null for other waits
};

struct cpu_sample {
    uint64_t time_ns, cpu_ns;
};

// For how long one lane held a row's locks.
struct tenure {
    struct row *row;
    unsigned lane;
    uint64_t hold_ns;
};

enum { ANY_LATER_LANE = UINT16_MAX + 1 }; // those past the first few are not told apart

struct history {
    uint32_t process_id;
    const char *program;
    uint64_t date_ns, offset_ns, length_ns; // the offset is that of the interval in the run
    uint64_t grain_ns;                      // of the coarsest events
    uint64_t cpu_ns, spun_ns;
    double processors;
    bool has_log;
    struct actor *ender; // that ended the program, or null if none did
    struct catalogue actors;
    struct list delays;      // by their beginnings
    struct list cpu_samples; // by time
    struct list tenures;
    unsigned lanes;
};

// `meanings` is by entry number: a stack's trace, an origin's row, another site's wait_path.
struct history *read_history(const struct snapshot *snapshot, void *const *meanings);
void free_history(struct history *history);

// One that has no log is given waits that are spread evenly over its run.
void imagine_delays(struct history *history, const struct rows *rows, uint64_t worst_ns);

static inline uint64_t life_of(const struct actor *actor)
{
    return less(actor->ended_ns, actor->born_ns);
}

static inline struct actor *actor_at(const struct history *history, size_t index)
{
    return history->actors.list.items[index];
}

static inline struct delay *delay_at(const struct history *history, size_t index)
{
    return history->delays.items[index];
}
