// Stands in for base/kernel*.c.
#include "base/kernel.h"

#include "base/scheduler.h"
#include "base/tuning.h"
#include "explorer/engine/threads.h"

struct tuning tuning = {.patience = 1,
                        .bias_streak = 255,
                        .stall = LONG_TIME,
                        .queue_threads = THREAD_LIMIT,
                        .looks_per_pruning = UINT16_MAX,
                        .grace = LONG_TIME};

// Each thread has its own clock. It starts when it is first read, and ticks whenever the thread
// pauses or sleeps with a time limit. It stops at last, so that a long wait is a cycle of states.
enum { FIRST_TICK = 1, LAST_TICK = 3 };

const struct deadline soon = {CLOCK_MONOTONIC, {.tv_nsec = FIRST_TICK + 1}};
const struct deadline long_ago = {CLOCK_MONOTONIC, {0}};

static void tick(void)
{
    if (running->clock && running->clock < LAST_TICK)
        running->clock++;
}

void reset_clock(void)
{
    running->clock = 0;
}

uint64_t now_ns(clockid_t clock)
{
    (void)clock;
    if (!running->clock)
        running->clock = FIRST_TICK;
    return running->clock;
}

uint64_t time_in(uint64_t ns)
{
    if (ns >= LONG_TIME)
        return 0;
    uint64_t moment = now_ns(CLOCK_MONOTONIC) + ns;
    return moment < LAST_TICK ? moment : LAST_TICK;
}

bool has_come(uint64_t moment)
{
    return moment && now_ns(CLOCK_MONOTONIC) >= moment;
}

uint64_t ration_clock(void)
{
    return 0;
}

bool ration_allows(const struct ration *ration)
{
    (void)ration;
    return !tuning.rations_may_run_out || choose(2);
}

void ration_charge(struct ration *ration, uint64_t began, unsigned penalty)
{
    (void)ration;
    (void)began;
    (void)penalty;
}

bool futex_sleep(const reg32 *word, uint32_t expected, uint32_t bits, const struct deadline *until)
{
    struct operation operation = {.kind = OP_FUTEX_COMPARE,
                                  .size = sizeof *word,
                                  .timed = until != NULL,
                                  .address = word,
                                  .operand = bits,
                                  .expected = expected};
    bool in_time = true;
    if (submit(&operation)) {
        operation.kind = OP_ASLEEP;
        in_time = submit(&operation);
    }
    if (until)
        tick();
    return in_time;
}

void futex_wake(const reg32 *word, uint32_t bits)
{
    perform(OP_FUTEX_WAKE, word, 0, bits, 0, NULL);
}

bool membarrier_register(void)
{
    return true;
}

void relax_processor(void)
{
    tick();
    perform(OP_PAUSE, NULL, 0, 0, 0, NULL);
}

void yield_processor(void)
{
    relax_processor();
}

// No explored thread spins before it rests.
void spin_for(uint64_t ns)
{
    (void)ns;
}

bool spin_once(uint64_t *until, uint64_t ns) // NOLINT(readability-non-const-parameter)
{
    (void)until;
    (void)ns;
    return false;
}

bool spin_hopefully(uint64_t *until, enum spin_purpose purpose)
{
    return spin_once(until, purpose);
}

void note_useful_spin(enum spin_purpose purpose)
{
    (void)purpose;
}

// The hint only chooses whether to spin, and no explored thread does.
unsigned current_processor(void)
{
    return 0;
}

void note_processor(unsigned index)
{
    (void)index;
}

bool share_a_processor(unsigned index, unsigned other)
{
    (void)index;
    (void)other;
    return false;
}

void act_as(unsigned thread)
{
    running->number = thread;
}

uint32_t kernel_thread_id(void)
{
    return running->forks * MAX_THREADS + running->number + 1;
}

bool thread_is_alive(uint32_t thread_id)
{
    return thread_id - 1 - running->forks * MAX_THREADS < check.threads;
}

uint64_t block_signals(void)
{
    bool mask = running->blocks_signals;
    running->blocks_signals = true;
    return mask;
}

void restore_signals(uint64_t mask)
{
    running->blocks_signals = mask;
}

bool takes_signals(void)
{
    return !running->blocks_signals;
}

void *map_memory(size_t size)
{
    return thread_allocate(size);
}

static bool is_memory_full(void)
{
    return tuning.memory == FULL_MEMORY || (tuning.memory == FICKLE_MEMORY && choose(2));
}

void *try_to_map_memory(size_t size)
{
    return is_memory_full() ? NULL : thread_allocate(size);
}

static struct {
    void *address;
    size_t size;
} tables[16];
static unsigned table_count;

void *map_wiped_on_fork(size_t size)
{
    require(table_count < sizeof tables / sizeof tables[0], "too many tables");
    tables[table_count].size = size;
    return tables[table_count++].address = map_memory(size);
}

void *try_to_map_wiped_on_fork(size_t size)
{
    return is_memory_full() ? NULL : map_wiped_on_fork(size);
}

void wipe_after_fork(void)
{
    for (unsigned i = 0; i < table_count; i++)
        perform(OP_WIPE, tables[i].address, 0, tables[i].size, 0, NULL);
}

void move_to_the_child(void)
{
    running->forks++;
}

void *mapped_table(unsigned number)
{
    return tables[number].address;
}

void say(const char *text)
{
    (void)text;
}

void fatal(const char *why)
{
    for (;;)
        require(false, why);
}
