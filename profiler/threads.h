// Each thread's entry in the record, which shows at every moment what it holds and waits for.
#pragma once

#include "profiler/format.h"
#include "profiler/waiters.h"

enum { SLOT_LIMIT = 8192, HABIT_BITS = 10, PACES = 512, SKIPPED_BITS = 4 };

// What the child of a fork must not inherit. It is zero there.
extern __attribute__((visibility("hidden"))) struct process {
    reg32 id;
    reg64 beat_ns, cpu_ns; // see beat()
    struct meeting locks[1 << WAITERS_BITS];
    struct meeting others[1 << WAITERS_BITS]; // apart, so that no hold is charged an idle thread
} * process;

static inline struct meeting *meeting_at(const void *lock)
{
    return &process->locks[waiters_index((uintptr_t)lock)];
}

// See habits.h.
struct habit {
    uint64_t key;
    uint32_t entry; // of the latest call whose stack was looked at
};

// See skipping.h.
struct pace {
    _Alignas(32) uint16_t tag;
    uint16_t left, window; // the calls that may yet be skipped, of how many
    uint16_t nested;       // of those that have been
    uint32_t uses;         // that the origin's heat has yet to be told of
    uint32_t entry;        // the site of the latest call that was timed
    uint64_t renewed_ns;
};

// Where the host called from.
struct host_call {
    const void *site;
    const void *frame; // its stack pointer then, or null if that is not known
};

struct skipped_hold {
    reg64 lock; // or zero
    struct host_call call;
    uint32_t tag; // plus those below
};

enum { READING_TAG = 1 << 16, JOINING_TAG = 1 << 17 };

// What a thread keeps for itself. It goes with the slot.
struct notebook {
    struct pace paces[PACES];
    struct skipped_hold skipped[1 << SKIPPED_BITS];
    struct habit habits[1 << HABIT_BITS];
    struct host_call callers[HOLD_LIMIT]; // of the entry's holds
    uint64_t hurried_until_ns;            // see habits.h
    uint64_t processors_noted_ns;
    uint64_t unlogged_waits_ns[LEVELS], unlogged_landmarks_ns[LEVELS];
};

extern __attribute__((visibility("hidden"),
                      tls_model("initial-exec"))) _Thread_local struct own_entry {
    struct thread_entry *entry;
    struct notebook *notebook; // null until the thread has had an entry
    uint32_t process_id;       // in which it was taken
    uint32_t slot;             // SLOT_LIMIT for none
    uint32_t locks_in;         // the same as process_id, once the thread has used a lock
} own_entry;

// `farewell` runs in each thread that exits, while it still has its entry.
void thread_entries_start(void (*farewell)(void));

// Where the record has no room, and once the thread has exited, it is one that nobody reads.
struct thread_entry *take_thread_entry(void);
void count_as_locker(struct thread_entry *entry);

static inline struct thread_entry *thread_entry(void)
{
    return own_entry.process_id == load_relaxed(&process->id) ? own_entry.entry
                                                              : take_thread_entry();
}

static inline bool is_known_locker(void)
{
    return own_entry.locks_in == load_relaxed(&process->id);
}

static inline struct skipped_hold *place_for(struct notebook *notebook, const void *lock)
{
    return &notebook->skipped[waiters_index((uintptr_t)lock) >> (WAITERS_BITS - SKIPPED_BITS)];
}

// Takes over another thread's hold of a mutex that the caller is about to unlock. Returns false if
// none is known, or it was skipped.
bool take_anothers_hold(uintptr_t lock, struct claim *hold);
