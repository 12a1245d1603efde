#include "profiler/counters.h"

#include "profiler/beat.h"
#include "profiler/claims.h"
#include "profiler/clock.h"
#include "profiler/events.h"
#include "profiler/processors.h"
#include "profiler/skipping.h"
#include "profiler/thread_names.h"
#include "profiler/waits.h"

enum {
    // No lock that parks its waiters keeps one on the processor for longer.
    SPIN_LIMIT_NS = 100000,
    PROCESSORS_AGE_NS = 100000000,
};

static bool parks;

void waits_start(bool waiters_park)
{
    parks = waiters_park;
}

static bool is_for_a_lock(unsigned type)
{
    return type == SITE || type == READERS_SITE;
}

// A claim does not say what it is for, so its private word does.
static struct meeting *meeting_of(const struct claim *wait, uintptr_t lock)
{
    return &(is_for_a_lock(wait->waiters) ? process->locks : process->others)[waiters_index(lock)];
}

// A program may pin its threads at any time.
static void keep_up_with_processors(struct thread_entry *thread)
{
    uint64_t *noted_ns = &own_entry.notebook->processors_noted_ns;
    uint64_t now = load_relaxed(&thread->seen_ns);
    if (*noted_ns > thread->started_ns && now < *noted_ns + PROCESSORS_AGE_NS)
        return;
    *noted_ns = now + 1;
    find_processors(thread->processors);
}

void profile_wait(const struct attempt *attempt)
{
    struct thread_entry *thread = attempt->thread;
    struct claim *wait = &thread->wait;
    uintptr_t lock = (uintptr_t)attempt->lock;
    if (attempt->kind.type != JOIN_SITE)
        keep_up_with_processors(thread);
    claim_skipped_holds(); // in case this is a deadlock
    copy_thread_name(thread->name);
    wait->site = attempt->claim.site;
    wait->manner = attempt->claim.manner;
    wait->is_timed = attempt->timed;
    wait->waiters = attempt->kind.type;
    wait->began_ns = clock_ns();
    struct meeting *meeting = meeting_of(wait, lock);
    uint64_t word = fetch_add(&meeting->word, one_waiter(wait->began_ns));
    if (waiters_in(word) == 0)
        mark(meeting, word, wait->began_ns);
    if (is_for_a_lock(attempt->kind.type))
        store_release(&has_newcomer[waiters_index(lock)], true);
    store_release(&wait->lock, lock);
    sleep_pulse = is_for_a_lock(attempt->kind.type) ? &thread->pulse_ns : NULL;
}

static void count_wait(struct thread_entry *thread, uint64_t waited_ns, bool was_a_call)
{
    struct site_entry *site = counters_at(thread->wait.site);
    add_to(&site->waits, was_a_call);
    add_to(&site->wait_ns, waited_ns);
    raise_to(&site->longest_wait_ns, waited_ns);
    if (is_for_a_lock(thread->wait.waiters)) {
        thread->wait_ns += waited_ns;
        thread->spun_ns += parks && waited_ns > SPIN_LIMIT_NS ? SPIN_LIMIT_NS : waited_ns;
    } else if (thread->wait.waiters == SPIN_SITE) {
        thread->spun_ns += waited_ns;
    }
}

// Returns the time, or zero if no wait was open.
static uint64_t close_wait(struct thread_entry *thread, bool waited)
{
    struct claim *wait = &thread->wait;
    uintptr_t lock = load_relaxed(&wait->lock);
    if (!lock)
        return 0;
    uint64_t now = waited ? clock_ns() : wait->began_ns;
    store_relaxed(&thread->seen_ns, now);
    store_release(&wait->lock, 0);
    sleep_pulse = NULL;
    fetch_sub(&meeting_of(wait, lock)->word, one_waiter(now));
    return now;
}

static struct event event_for(const struct thread_entry *thread, uint64_t now)
{
    struct event event = {thread->wait.began_ns, now, .site = thread->wait.site};
    for (unsigned i = 0; i < load_relaxed(&thread->hold_count); i++)
        if (load_relaxed(&thread->holds[i].lock))
            event.outer_site = thread->holds[i].site;
    return event;
}

static void name_waker(struct event *event, const struct waker *waker)
{
    uint64_t time = load_acquire(&waker->time_ns);
    if (time < event->began_ns)
        return;
    event->woken_ns = time;
    event->held_ns = load_relaxed(&waker->held_ns);
    event->other = load_relaxed(&waker->thread);
    event->others_site = load_relaxed(&waker->site);
    event->waking = load_relaxed(&waker->waking);
}

void profile_wait_ends(struct attempt *attempt, enum wait_ending ending)
{
    struct thread_entry *thread = attempt->thread;
    uint64_t now = close_wait(thread, ending != DID_NOT_WAIT);
    if (!now || ending == DID_NOT_WAIT)
        return;
    uint64_t waited_ns = time_between(thread->wait.began_ns, now);
    if (ending == STEPPED_ASIDE && waited_ns < SPIN_LIMIT_NS / 10) // the queue was empty
        return;
    if (attempt->claim.manner == GUESSED && waited_ns >= LONG_HOLD_NS) {
        correct_call(attempt->kind, &attempt->claim);
        thread->wait.site = attempt->claim.site;
    }
    count_wait(thread, waited_ns, ending != STEPPED_ASIDE);
    unsigned levels = levels_for_wait(waited_ns);
    if (!levels)
        return;
    struct event event = event_for(thread, now);
    if (ending == WAS_LET_GO)
        name_waker(&event, &meeting_of(&thread->wait, (uintptr_t)attempt->lock)->waker);
    if (!is_for_a_lock(attempt->kind.type)) {
        event.address = (uintptr_t)attempt->lock;
        note_time(thread, now); // for a lock, its release does that
    }
    log_wait(&event, levels);
}

void profile_join_ends(struct attempt *attempt, uint32_t joined)
{
    struct thread_entry *thread = attempt->thread;
    uint64_t now = close_wait(thread, true);
    if (!now)
        return;
    struct event event = event_for(thread, now);
    event.amount_ns = time_between(event.began_ns, now);
    event.other = joined;
    count_wait(thread, event.amount_ns, true);
    note_time(thread, now);
    log_landmark(&event, WAIT_EVENT);
}

// A signal handler has interrupted it, and may have jumped out.
static void end_abandoned_wait(struct thread_entry *thread)
{
    uint64_t now = close_wait(thread, true);
    struct event event = event_for(thread, now);
    count_wait(thread, time_between(event.began_ns, now), true);
    log_wait(&event, levels_for_wait(time_between(event.began_ns, now)));
}

void profile_attempt(struct attempt *attempt)
{
    attempt->thread = thread_entry();
    if (!is_known_locker() && attempt->kind.type != JOIN_SITE)
        count_as_locker(attempt->thread);
    if (load_relaxed(&attempt->thread->wait.lock))
        end_abandoned_wait(attempt->thread);
    recognise_call(attempt->kind, &attempt->claim);
    attempt->claim.weight =
        attempt->kind.tag ? keep_pace(attempt->kind.tag, attempt->claim.site) : 0;
}

void sign_as_waker(struct meeting *meeting, uint32_t site, uint64_t now, uint64_t held_ns)
{
    struct waker *waker = &meeting->waker;
    store_relaxed(&waker->held_ns, held_ns);
    store_relaxed(&waker->thread, own_entry.entry->thread_id);
    store_relaxed(&waker->site, site);
    store_release(&waker->time_ns, now);
}

void profile_wake(const void *address, const void *call_site, enum waking waking)
{
    struct meeting *meeting = &process->others[waiters_index((uintptr_t)address)];
    if (waiters_in(load_relaxed(&meeting->word)) == 0)
        return;
    struct thread_entry *thread = thread_entry();
    struct claim claim;
    recognise_call((struct call_kind){call_site, 0, WAKER_SITE}, &claim);
    uint64_t now = clock_ns();
    store_relaxed(&thread->seen_ns, now);
    store_relaxed(&meeting->waker.waking, waking);
    sign_as_waker(meeting, claim.site, now, 0);
}
