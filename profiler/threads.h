// Each thread's entry in the record, which shows at every moment what it holds and waits for.
#pragma once

#include "profiler/format.h"
#include "profiler/waiters.h"

// What the child of a fork must not inherit. It is zero there.
extern __attribute__((visibility("hidden"))) struct process {
    reg32 id;
    reg64 next_beat_ns, cpu_ns; // see beat()
    _Alignas(CELL_SIZE) reg64 waiters[1 << WAITERS_BITS];
} * process;

extern __attribute__((visibility("hidden"),
                      tls_model("initial-exec"))) _Thread_local struct own_entry {
    struct thread_entry *entry;
    uint32_t process_id; // in which it was taken
    uint32_t slot;
} own_entry;

void thread_entries_start(void);

// Where the record has no room, and once the thread has exited, it is one that nobody reads.
struct thread_entry *take_thread_entry(void);

static inline struct thread_entry *thread_entry(void)
{
    bool is_own = own_entry.entry && own_entry.process_id == load_relaxed(&process->id);
    return is_own ? own_entry.entry : take_thread_entry();
}

// Takes over another thread's hold of a mutex that the caller is about to unlock. Returns false if
// none is known.
bool take_anothers_hold(uintptr_t lock, struct claim *hold);
