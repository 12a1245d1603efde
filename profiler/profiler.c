#include "base/read_modify_write.h"

#include "base/hash.h"
#include "base/kernel.h"
#include "mutex/pool.h"
#include "profiler/entries.h"
#include "profiler/profiler.h"
#include "profiler/record.h"

#include <errno.h>

enum {
    // The first attempts on a counter are all samples, so that a rare, long hold is not missed.
    SAMPLED_IN_FULL = 128,
    SAMPLING_PERIOD = 128,
    // Samples that one thread can have under way.
    HOLD_LIMIT = 4,
};

// A signal handler that comes between two stores here can spoil a sample, but nothing else.
static __attribute__((tls_model("initial-exec"))) _Thread_local struct hold {
    const struct mutex *mutex; // null if the slot is free
    struct times_entry *times;
    uint64_t began_ns;
    uint32_t weight;
} holds[HOLD_LIMIT];

static struct hold *hold_of(const struct mutex *mutex)
{
    for (struct hold *hold = holds; hold < holds + HOLD_LIMIT; hold++)
        if (hold->mutex == mutex)
            return hold;
    return NULL;
}

// With no slot free, the oldest goes: another thread may have unlocked its mutex long ago.
static void begin_hold(const struct attempt *attempt, uint64_t now)
{
    struct hold *hold = hold_of(NULL);
    if (!hold) {
        hold = holds;
        for (struct hold *other = holds; other < holds + HOLD_LIMIT; other++)
            if (other->began_ns < hold->began_ns)
                hold = other;
    }
    *hold = (struct hold){attempt->mutex, attempt->times, now, attempt->weight};
}

void profile_release(const struct mutex *mutex)
{
    struct hold *slot = hold_of(mutex);
    if (!slot)
        return;
    struct hold hold = *slot;
    slot->mutex = NULL;
    fetch_add(&hold.times->hold_ns, (now_ns(CLOCK_MONOTONIC) - hold.began_ns) * hold.weight);
    fetch_add(&hold.times->holds, hold.weight);
}

// Out of line, as is the next, to keep the stack's room out of the common call.
__attribute__((noinline)) static uint16_t first_use(struct mutex *mutex, const struct lock *lock,
                                                    const void *site)
{
    struct stack stack;
    capture_stack(&stack, site);
    uint16_t tag = tag_for(enter_origin(mutex, lock, &stack));
    if (tag_once(mutex, tag))
        fetch_add(&counts_for(tag)->mutexes, 1);
    return tag_of(mutex);
}

__attribute__((noinline)) static void find_times(struct attempt *attempt)
{
    struct stack stack;
    capture_stack(&stack, attempt->site);
    attempt->times = times_for(attempt->counts->key.origin, enter_stack(&stack));
}

// By a hash of the count, since a fixed period could fall in step with the program's own.
static uint32_t sample_weight(const struct counts_entry *counts)
{
    uint64_t attempts = load_relaxed(&counts->acquisitions) + load_relaxed(&counts->failed_tries);
    if (attempts < SAMPLED_IN_FULL)
        return 1;
    return hash_word((uintptr_t)counts, attempts) % SAMPLING_PERIOD == 0 ? SAMPLING_PERIOD : 0;
}

void profile_attempt(struct attempt *attempt, struct mutex *mutex, const struct lock *lock,
                     const void *site)
{
    uint16_t tag = tag_of(mutex);
    struct counts_entry *counts = counts_for(tag ? tag : first_use(mutex, lock, site));
    *attempt = (struct attempt){mutex, lock, site, counts, .weight = sample_weight(counts)};
    if (attempt->weight)
        find_times(attempt);
}

static void begin_wait(struct attempt *attempt, uint64_t began_ns)
{
    attempt->wait_began_ns = began_ns;
    if (!attempt->times)
        find_times(attempt);
    fetch_add(&attempt->times->waits_begun, 1);
}

void profile_wait(struct attempt *attempt)
{
    begin_wait(attempt, now_ns(CLOCK_MONOTONIC));
}

void profile_queue(struct attempt *attempt)
{
    attempt->turn = load_acquire(&attempt->mutex->turn);
    if (load_relaxed(&attempt->mutex->held))
        profile_wait(attempt);
    else
        attempt->queued_ns = now_ns(CLOCK_MONOTONIC);
}

// A call has waited in the queue if another one had its turn meanwhile.
static void leave_queue(struct attempt *attempt, int error)
{
    uint32_t turn = load_relaxed(&attempt->mutex->turn) - !error;
    if (attempt->queued_ns && turn != attempt->turn)
        begin_wait(attempt, attempt->queued_ns);
}

static void end_wait(struct times_entry *times, uint64_t waited_ns)
{
    fetch_add(&times->wait_ns, waited_ns);
    fetch_add(&times->waits_ended, 1);
    uint64_t longest = load_relaxed(&times->longest_wait_ns);
    while (waited_ns > longest && !compare_and_swap(&times->longest_wait_ns, &longest, waited_ns))
        continue;
}

void profile_outcome(struct attempt *attempt, int error, bool nested)
{
    if (attempt->lock->algorithm && !attempt->lock->fast)
        leave_queue(attempt, error);
    if (attempt->wait_began_ns)
        end_wait(attempt->times, now_ns(CLOCK_MONOTONIC) - attempt->wait_began_ns);
    if (error) {
        fetch_add(error == ETIMEDOUT ? &attempt->counts->timeouts : &attempt->counts->failed_tries,
                  1);
        return;
    }
    fetch_add(&attempt->counts->acquisitions, 1);
    if (nested)
        return;
    struct hold *stale = hold_of(attempt->mutex); // another thread unlocked it for us
    if (stale)
        stale->mutex = NULL;
    if (attempt->weight)
        begin_hold(attempt, now_ns(CLOCK_MONOTONIC));
}

void profile_unranked(void)
{
    fetch_add(&counts_for(0)->acquisitions, 1);
}
