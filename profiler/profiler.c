#include "base/read_modify_write.h"

#include "profiler/clock.h"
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

// Brings the header up to date, since nothing can be done when the program is killed.
__attribute__((noinline)) static void beat(uint64_t now)
{
    struct record_header *header = record_header();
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
    struct site_entry *site = site_numbered(thread->wait.site);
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

// A wait that is open now was interrupted by a signal handler, which may have jumped out of it.
void profile_attempt(struct attempt *attempt, const void *call_site)
{
    attempt->thread = thread_entry();
    if (load_relaxed(&attempt->thread->wait.lock))
        end_wait(attempt->thread, true);
    attempt->stack = stack_number(call_site);
}

uint16_t profile_new_tag(const struct attempt *attempt)
{
    return tag_for(enter_origin(&attempt->subject, attempt->stack));
}

void profile_tagged(uint16_t tag)
{
    fetch_add(&counts_for(tag)->mutexes, 1);
}

void profile_identify(struct attempt *attempt, uint16_t tag)
{
    attempt->tag = tag;
    attempt->site = enter_site(tag, attempt->stack, attempt->reading);
}

void profile_wait(const struct attempt *attempt)
{
    struct thread_entry *thread = attempt->thread;
    uintptr_t lock = (uintptr_t)attempt->subject.address;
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

static void begin_hold(const struct attempt *attempt)
{
    uintptr_t lock = (uintptr_t)attempt->subject.address;
    fetch_add(&site_numbered(attempt->site)->holds, 1);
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

void profile_release(struct ended_hold *hold, const void *lock, bool any_holder)
{
    struct thread_entry *thread = thread_entry();
    struct claim *own = find_hold(thread, (uintptr_t)lock);
    hold->ended_ns = 0;
    if (own) {
        hold->claim = *own;
        drop_hold(thread, own);
    } else if (forgotten_holds > 0) {
        forgotten_holds--;
        return;
    } else if (!any_holder || !take_anothers_hold((uintptr_t)lock, &hold->claim)) {
        return;
    }
    hold->waiters = load_relaxed(waiters_of((uintptr_t)lock));
    hold->ended_ns = clock_ns();
    store_relaxed(&thread->seen_ns, hold->ended_ns);
}

static void charge(struct site_entry *site, const struct ended_hold *hold, uint64_t held_ns)
{
    uint64_t blame_ns =
        waiting_between(hold->claim.waiters, hold->claim.began_ns, hold->waiters, hold->ended_ns);
    if (blame_ns == 0)
        return;
    bool joined =
        hold->waiters == hold->claim.waiters && load_relaxed(&site->key.entry.type) == READERS_SITE;
    fetch_add(joined ? &site->joined_blame_ns : &site->blame_ns, blame_ns);
    if (held_ns >= LONG_HOLD_NS)
        fetch_add(&site->long_blame_ns, blame_ns);
}

void profile_released(const struct ended_hold *hold)
{
    if (!hold->ended_ns)
        return;
    struct site_entry *site = site_numbered(hold->claim.site);
    uint64_t held_ns = time_between(hold->claim.began_ns, hold->ended_ns);
    fetch_add(&site->hold_ns, held_ns);
    raise_to(&site->longest_hold_ns, held_ns);
    charge(site, hold, held_ns);
    if (hold->ended_ns >= load_relaxed(&process->next_beat_ns))
        beat(hold->ended_ns);
}

void profile_unranked(void)
{
    fetch_add(&counts_for(0)->acquisitions, 1);
}
