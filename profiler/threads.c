#include "base/read_modify_write.h"

#include "base/hash.h"
#include "profiler/clock.h"
#include "profiler/processors.h"
#include "profiler/record.h"
#include "profiler/thread_names.h"
#include "profiler/threads.h"

#include <errno.h>
#include <sys/syscall.h>

// glibc allocates to hold the value of any later key, and the caller may be an allocator.
enum { KEYS_WITHOUT_ALLOCATION = 32 };

#define NO_PROCESS UINT32_MAX

struct process *process;
reg8 has_newcomer[1 << WAITERS_BITS];
__attribute__((tls_model("initial-exec"))) _Thread_local struct own_entry own_entry = {
    .process_id = NO_PROCESS, .locks_in = NO_PROCESS};
static __attribute__((tls_model("initial-exec"))) _Thread_local struct thread_entry spare;

// Shared with forked children, as the record is.
static struct {
    reg32 count;
    reg32 owners[SLOT_LIMIT];  // process ids; zero for a free slot
    reg32 numbers[SLOT_LIMIT]; // of the entries; zero until the first owner has made one
} * slots;

static struct notebook *notebooks[SLOT_LIMIT];
static struct notebook *spare_notebook; // shared, and so without habits

static pthread_key_t exit_key;
static bool have_exit_key;
static void (*say_farewell)(void);

static struct thread_entry *entry_in(uint32_t slot)
{
    uint32_t number = load_acquire(&slots->numbers[slot]);
    return number ? record_entry(number) : NULL;
}

static bool holds_anything(const struct thread_entry *entry)
{
    for (unsigned i = 0; i < load_relaxed(&entry->hold_count) && i < HOLD_LIMIT; i++)
        if (load_relaxed(&entry->holds[i].lock))
            return true;
    return false;
}

// An entry with holds is kept, to show who left them. A later destructor may yet release them.
static void on_thread_exit(void *unused)
{
    (void)unused;
    uint64_t signals = block_signals();
    struct thread_entry *entry = thread_entry();
    say_farewell();
    store_relaxed(&entry->seen_ns, clock_ns());
    store_relaxed(&entry->wait.lock, 0);
    copy_thread_name(entry->name);
    entry->has_exited = true;
    if (entry != &spare && !holds_anything(entry)) {
        store_release(&slots->owners[own_entry.slot], 0);
        own_entry = (struct own_entry){&spare, spare_notebook, own_entry.process_id, SLOT_LIMIT,
                                       own_entry.process_id};
    }
    restore_signals(signals);
}

void thread_entries_start(void (*farewell)(void))
{
    say_farewell = farewell;
    spare_notebook = map_memory(sizeof *spare_notebook);
    process = map_wiped_on_fork(sizeof *process);
    slots = map_shared_with_children(sizeof *slots);
    have_exit_key =
        pthread_key_create(&exit_key, on_thread_exit) == 0 && exit_key < KEYS_WITHOUT_ALLOCATION;
}

// A forked child that has ended gave nothing back. One that ended in a wait is kept on show.
static bool is_abandoned(uint32_t slot, uint32_t owner)
{
    const struct thread_entry *entry = entry_in(slot);
    return entry && entry->process_id == owner && !load_relaxed(&entry->wait.lock) &&
           system_call(SYS_tgkill, owner, owner, 0, 0, 0, 0) == -ESRCH;
}

// SLOT_LIMIT if all are taken.
static uint32_t take_slot(uint32_t process_id)
{
    for (uint32_t slot = 0; slot < SLOT_LIMIT; slot++) {
        uint32_t owner = load_acquire(&slots->owners[slot]);
        if (owner == process_id || (owner && !is_abandoned(slot, owner)) ||
            !compare_and_swap(&slots->owners[slot], &owner, process_id))
            continue;
        uint32_t count = load_relaxed(&slots->count);
        while (count <= slot && !compare_and_swap(&slots->count, &count, slot + 1))
            continue;
        return slot;
    }
    return SLOT_LIMIT;
}

static struct thread_entry *entry_for(uint32_t slot)
{
    if (slot == SLOT_LIMIT)
        return NULL;
    struct thread_entry *entry = entry_in(slot);
    if (entry)
        return entry;
    entry = record_reserve(sizeof *entry);
    if (entry)
        store_release(&slots->numbers[slot],
                      record_commit(&entry->entry, THREAD, hash_word(THREAD, slot)));
    return entry;
}

static struct notebook *notebook_for(uint32_t slot)
{
    if (!notebooks[slot])
        notebooks[slot] = try_to_map_memory(sizeof(struct notebook));
    return notebooks[slot];
}

// A thread has lived for at least as long as it has run.
static uint64_t latest_birth(uint64_t now, uint64_t earliest)
{
    uint64_t born = time_between(now_ns(CLOCK_THREAD_CPUTIME_ID), now);
    return born > earliest ? born : earliest;
}

static void move_in(struct thread_entry *entry, uint32_t process_id)
{
    uint64_t now = clock_ns(), vacated = load_relaxed(&entry->seen_ns);
    store_relaxed(&entry->hold_count, 0);
    store_relaxed(&entry->wait.lock, 0);
    entry->earlier_life_ns += time_between(entry->born_ns, vacated);
    entry->born_ns = NEVER;
    entry->started_ns = latest_birth(now, vacated);
    store_relaxed(&entry->seen_ns, now);
    entry->thread_id = kernel_thread_id();
    entry->process_id = process_id;
    memset(own_entry.notebook->skipped, 0, sizeof own_entry.notebook->skipped);
    entry->creator = 0;
    entry->lane = own_entry.slot;
    entry->has_exited = false;
    copy_thread_name(entry->name);
}

void count_as_locker(struct thread_entry *entry)
{
    entry->born_ns = latest_birth(clock_ns(), entry->started_ns);
    entry->threads++;
    find_processors(entry->processors);
    copy_thread_name(entry->name);
    own_entry.locks_in = own_entry.process_id;
}

struct thread_entry *take_thread_entry(void)
{
    uint64_t signals = block_signals();
    if (!load_relaxed(&process->id))
        store_relaxed(&process->id, (uint32_t)system_call(SYS_getpid, 0, 0, 0, 0, 0, 0));
    uint32_t process_id = load_relaxed(&process->id);
    if (own_entry.process_id != process_id) { // a handler may have been first
        uint32_t slot = take_slot(process_id);
        struct thread_entry *entry = entry_for(slot);
        struct notebook *notebook = entry ? notebook_for(slot) : NULL;
        if (notebook) {
            own_entry = (struct own_entry){entry, notebook, process_id, slot, NO_PROCESS};
        } else {
            fetch_add(&record_header->unseen_threads, 1);
            own_entry =
                (struct own_entry){&spare, spare_notebook, process_id, SLOT_LIMIT, NO_PROCESS};
        }
        move_in(own_entry.entry, process_id);
        if (have_exit_key)
            pthread_setspecific(exit_key, &own_entry);
    }
    restore_signals(signals);
    return own_entry.entry;
}

static bool take_hold_from(struct thread_entry *entry, uintptr_t lock, struct claim *hold)
{
    for (unsigned i = 0; i < load_acquire(&entry->hold_count) && i < HOLD_LIMIT; i++) {
        uint64_t expected = lock;
        if (load_acquire(&entry->holds[i].lock) != lock)
            continue;
        *hold = entry->holds[i];
        if (compare_and_swap(&entry->holds[i].lock, &expected, 0))
            return true;
    }
    return false;
}

bool take_anothers_hold(uintptr_t lock, struct claim *hold)
{
    for (uint32_t slot = 0; slot < load_acquire(&slots->count); slot++) {
        struct thread_entry *entry = entry_in(slot);
        if (!entry || !notebooks[slot] ||
            load_relaxed(&slots->owners[slot]) != load_relaxed(&process->id))
            continue;
        uint64_t skipped = lock;
        if (compare_and_swap(&place_for(notebooks[slot], (const void *)lock)->lock, &skipped, 0))
            return false;
        if (take_hold_from(entry, lock, hold))
            return true;
    }
    return false;
}
