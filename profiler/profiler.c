#include "base/read_modify_write.h"

#include "profiler/clock.h"
#include "profiler/habits.h"
#include "profiler/known_stacks.h"
#include "profiler/profiler.h"
#include "profiler/record.h"
#include "profiler/thread_names.h"
#include "profiler/threads.h"

#include <errno.h>

enum {
    BEAT_NS = 20000000,
    // No lock that parks its waiters keeps one on the processor for longer.
    SPIN_LIMIT_NS = 100000,
};

static bool is_started, waiters_park;

// Holds that the thread's entry had no room for, and that it has yet to release.
static __attribute__((tls_model("initial-exec"))) _Thread_local unsigned forgotten_holds;

void profile_start(const char *directory, const struct lock *lock, enum wait_policy policy,
                   char *const arguments[])
{
    clock_start();
    record_start(directory);
    enter_process(lock, arguments);
    known_stacks_start();
    habits_start();
    thread_entries_start();
    store_relaxed(&process->cpu_ns, now_ns(CLOCK_PROCESS_CPUTIME_ID)); // from before an exec
    waiters_park = policy == WAIT_PARK || !lock->algorithm;
    is_started = true;
}

static void raise_to(reg64 *most, uint64_t value)
{
    uint64_t seen = load_relaxed(most);
    while (value > seen && !compare_and_swap(most, &seen, value))
        continue;
}

// For the two sums that every hold makes. An atomic addition would cost a sixth of the profile.
static void add_to_site(reg64 *sum, uint64_t more)
{
    if (own_entry.slot < OWN_SHARDS)
        store_relaxed(sum, load_relaxed(sum) + more);
    else
        fetch_add(sum, more);
}

// Brings the header up to date, since nothing can be done when the program is killed.
__attribute__((noinline)) static void beat(uint64_t now)
{
    struct record_header *header = record_header;
    store_relaxed(&process->next_beat_ns, now + BEAT_NS);
    uint64_t cpu_ns = now_ns(CLOCK_PROCESS_CPUTIME_ID), before = load_relaxed(&process->cpu_ns);
    if (cpu_ns > before && compare_and_swap(&process->cpu_ns, &before, cpu_ns))
        fetch_add(&header->cpu_ns, cpu_ns - before);
    raise_to(&header->seen_ns, now);

    uint64_t monotonic_ns = now_ns(CLOCK_MONOTONIC), then = clock_ns();
    if (now_ns(CLOCK_MONOTONIC) - monotonic_ns < SPIN_LIMIT_NS) // and not preempted in between
        store_relaxed(&header->zero_ns, monotonic_ns - then);
}

__attribute__((destructor)) static void on_exit_of_process(void)
{
    if (is_started)
        beat(clock_ns());
}

static reg64 *waiters_of(uintptr_t lock)
{
    return &process->waiters[waiters_index(lock)];
}

static void count_wait(struct thread_entry *thread, uint64_t waited_ns)
{
    struct site_entry *site = counters_at(thread->wait.site);
    fetch_add(&site->waits, 1);
    fetch_add(&site->wait_ns, waited_ns);
    raise_to(&site->longest_wait_ns, waited_ns);
    thread->wait_ns += waited_ns;
    thread->spun_ns += waiters_park && waited_ns > SPIN_LIMIT_NS ? SPIN_LIMIT_NS : waited_ns;
}

static void end_wait(struct thread_entry *thread, bool waited)
{
    uintptr_t lock = load_relaxed(&thread->wait.lock);
    if (!lock)
        return;
    store_relaxed(&thread->wait.lock, 0);
    sleep_pulse = NULL;
    uint64_t began = thread->wait.began_ns, ended = waited ? clock_ns() : began;
    waiter_goes(waiters_of(lock), ended);
    if (waited)
        count_wait(thread, time_between(began, ended));
}

uint16_t profile_new_tag(const struct subject *subject, const void *call_site)
{
    uint32_t stack = stack_number(call_site, __builtin_frame_address(0), &(struct footprints){0});
    return tag_for(enter_origin(subject, stack));
}

void profile_tagged(uint16_t tag)
{
    fetch_add(&counts_for(tag)->mutexes, 1);
}

// A wait that is open now was interrupted by a signal handler, which may have jumped out of it.
void profile_attempt(struct attempt *attempt, const void *call_site)
{
    attempt->thread = thread_entry();
    if (load_relaxed(&attempt->thread->wait.lock))
        end_wait(attempt->thread, true);
    attempt->site = site_of_call(
        &(struct lock_call){call_site, __builtin_frame_address(0), attempt->tag, attempt->reading},
        own_entry.slot);
}

void profile_wait(const struct attempt *attempt)
{
    struct thread_entry *thread = attempt->thread;
    uintptr_t lock = (uintptr_t)attempt->lock;
    copy_thread_name(thread->name);
    thread->wait.site = attempt->site;
    thread->wait.is_timed = attempt->timed;
    thread->wait.began_ns = clock_ns();
    waiter_comes(waiters_of(lock), thread->wait.began_ns);
    store_release(&thread->wait.lock, lock);
    sleep_pulse = &thread->pulse_ns;
}

void profile_wait_ends(const struct attempt *attempt, bool waited)
{
    end_wait(attempt->thread, waited);
}

// Those that have ended leave gaps, and the count is brought down past the gaps at the top.
static void drop_hold(struct thread_entry *thread, struct claim *hold)
{
    store_relaxed(&hold->lock, 0);
    unsigned count = load_relaxed(&thread->hold_count);
    while (count > 0 && !load_relaxed(&thread->holds[count - 1].lock))
        count--;
    store_relaxed(&thread->hold_count, (uint16_t)count);
}

// The newest of the thread's holds of `lock`, or with zero a gap. Null if there is none.
static struct claim *find_hold(struct thread_entry *thread, uintptr_t lock)
{
    for (unsigned i = load_relaxed(&thread->hold_count); i-- > 0;)
        if (load_relaxed(&thread->holds[i].lock) == lock)
            return &thread->holds[i];
    return NULL;
}

// A thread that seems to hold a lock that it has just taken alone has made that lock anew.
static struct claim *room_for_hold(struct thread_entry *thread, uintptr_t lock, bool reading)
{
    struct claim *room = reading ? NULL : find_hold(thread, lock);
    unsigned count = load_relaxed(&thread->hold_count);
    if (room)
        return room;
    if (count < HOLD_LIMIT) {
        store_relaxed(&thread->holds[count].lock, 0);
        store_release(&thread->hold_count, (uint16_t)(count + 1));
        return &thread->holds[count];
    }
    room = find_hold(thread, 0);
    forgotten_holds += !room;
    return room ? room : &thread->holds[HOLD_LIMIT - 1];
}

static inline void begin_hold(const struct attempt *attempt)
{
    uintptr_t lock = (uintptr_t)attempt->lock;
    struct site_entry *site = counters_at(attempt->site);
    add_to_site(&site->holds, 1);
    struct claim *hold = room_for_hold(attempt->thread, lock, attempt->reading);
    hold->site = attempt->site;
    hold->waiters = load_relaxed(waiters_of(lock));
    hold->began_ns = clock_ns();
    store_release(&hold->lock, lock);
}

void profile_outcome(const struct attempt *attempt, int error, bool nested)
{
    if (!error && !nested) {
        begin_hold(attempt);
        return;
    }
    struct counts_entry *counts = counts_for(attempt->tag);
    fetch_add(!error               ? &counts->acquisitions
              : error == ETIMEDOUT ? &counts->timeouts
                                   : &counts->failed_tries,
              1);
}

static inline void end_hold(struct ended_hold *ended, const struct claim *hold, uintptr_t lock)
{
    uint64_t waiters = load_relaxed(waiters_of(lock)), now = clock_ns();
    ended->site = counters_at(hold->site);
    ended->ended_ns = now;
    ended->held_ns = time_between(hold->began_ns, now);
    ended->blame_ns = waiting_between(hold->waiters, hold->began_ns, waiters, now);
    ended->saw_no_change = waiters == hold->waiters;
}

__attribute__((noinline)) static void end_unknown_hold(struct ended_hold *ended, uintptr_t lock,
                                                       bool any_holder)
{
    struct claim hold;
    ended->site = NULL;
    if (forgotten_holds > 0)
        forgotten_holds--;
    else if (any_holder && take_anothers_hold(lock, &hold))
        end_hold(ended, &hold, lock);
}

void profile_release(struct ended_hold *ended, const void *lock, bool any_holder)
{
    struct thread_entry *thread = thread_entry();
    struct claim *hold = find_hold(thread, (uintptr_t)lock);
    if (!hold) {
        end_unknown_hold(ended, (uintptr_t)lock, any_holder);
        return;
    }
    end_hold(ended, hold, (uintptr_t)lock);
    drop_hold(thread, hold);
    store_relaxed(&thread->seen_ns, ended->ended_ns);
}

__attribute__((noinline)) static void charge(const struct ended_hold *hold)
{
    struct site_entry *site = hold->site;
    bool joined = hold->saw_no_change && load_relaxed(&site->key.entry.type) == READERS_SITE;
    fetch_add(joined ? &site->joined_blame_ns : &site->blame_ns, hold->blame_ns);
    if (hold->held_ns >= LONG_HOLD_NS)
        fetch_add(&site->long_blame_ns, hold->blame_ns);
}

void profile_released(const struct ended_hold *hold)
{
    if (!hold->site)
        return;
    add_to_site(&hold->site->hold_ns, hold->held_ns);
    raise_to(&hold->site->longest_hold_ns, hold->held_ns);
    if (hold->blame_ns > 0)
        charge(hold);
    if (hold->ended_ns >= load_relaxed(&process->next_beat_ns))
        beat(hold->ended_ns);
}

void profile_unranked(void)
{
    fetch_add(&counts_for(0)->acquisitions, 1);
}
