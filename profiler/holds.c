#include "profiler/counters.h"

#include "profiler/beat.h"
#include "profiler/clock.h"
#include "profiler/holds.h"
#include "profiler/known_stacks.h"

#include <errno.h>
#include <sys/param.h>

// A hold of this length stands for no others, and one that was skipped is found by its waiters.
enum { RARE_HOLD_NS = 1000000 };

// Holds that the thread's entry had no room for, and that it has yet to release.
static __attribute__((tls_model("initial-exec"))) _Thread_local unsigned forgotten_holds;

static struct counts_entry *own_counts(uint16_t tag)
{
    thread_entry();
    return counts_for(tag, own_entry.slot);
}

uint16_t profile_new_tag(const struct subject *subject, const void *call_site)
{
    uint32_t stack = stack_number(call_site, __builtin_frame_address(0), &(struct footprints){0});
    return tag_for(enter_origin(subject, stack));
}

void profile_tagged(uint16_t tag)
{
    fetch_add(&own_counts(tag)->mutexes, 1);
}

void profile_count(uint16_t tag, int error)
{
    struct counts_entry *counts = own_counts(tag);
    add_to(!error               ? &counts->acquisitions
           : error == ETIMEDOUT ? &counts->timeouts
                                : &counts->failed_tries,
           1);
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
    struct thread_entry *thread = attempt->thread;
    uintptr_t lock = (uintptr_t)attempt->lock;
    struct site_entry *site = counters_at(attempt->claim.site);
    add_to(&site->holds, 1);
    struct claim *hold = room_for_hold(thread, lock, attempt->kind.type == READERS_SITE);
    own_entry.notebook->callers[hold - thread->holds] =
        (struct host_call){attempt->kind.site, attempt->frame};
    hold->site = attempt->claim.site;
    hold->manner = attempt->claim.manner;
    hold->weight = attempt->claim.weight;
    hold->waiters = load_relaxed(&meeting_at(attempt->lock)->word);
    hold->began_ns = clock_ns();
    store_release(&hold->lock, lock);
}

void profile_outcome(const struct attempt *attempt, int error)
{
    if (error)
        profile_count(attempt->kind.tag, error);
    else
        begin_hold(attempt);
}

// A hold that is ending.
struct measure {
    uint64_t held_ns, blame_ns; // its own
    uint64_t holds, blames;     // how many times each of those counts
};

static struct measure measure_timed(const struct claim *hold, uint64_t waiters, uint64_t now)
{
    uint64_t held_ns = time_between(hold->began_ns, now);
    uint64_t holds = held_ns < RARE_HOLD_NS ? 1u + hold->weight : 1;
    return (struct measure){held_ns, waiting_between(hold->waiters, hold->began_ns, waiters, now),
                            holds, waiters_in(hold->waiters) > 0 ? holds : 1};
}

// Had the lock been free for long since its waiters came, one of them would have taken it.
static struct measure measure_skipped(const struct claim *hold, const struct meeting *meeting,
                                      uint64_t waiters, uint64_t now)
{
    uint64_t came_ns = load_relaxed(&meeting->since_ns);
    uint64_t released_ns = load_relaxed(&meeting->waker.time_ns);
    uint64_t began_ns = MAX(hold->began_ns, came_ns);
    began_ns = MAX(began_ns, released_ns);
    uint64_t held_ns = time_between(began_ns, now);
    uint64_t blame_ns = waiting_between(hold->waiters, began_ns, waiters, now);
    bool is_rare = held_ns >= RARE_HOLD_NS;
    if (blame_ns == 0 || (!is_rare && waiters_in(hold->waiters) > 0))
        return (struct measure){0};
    return (struct measure){held_ns, blame_ns, is_rare, 1};
}

static void charge(struct site_entry *site, const struct measure *measure, bool saw_no_change)
{
    bool joined = saw_no_change && load_relaxed(&site->key.entry.type) == READERS_SITE;
    uint64_t blame_ns = measure->blames * measure->blame_ns;
    fetch_add(joined ? &site->joined_blame_ns : &site->blame_ns, blame_ns);
    if (measure->held_ns >= LONG_HOLD_NS)
        fetch_add(&site->long_blame_ns, blame_ns);
}

// `caller` is null for another thread's hold, whose counters are not ours to add to plainly.
static void end_hold(struct thread_entry *thread, const struct claim *hold, const void *lock,
                     const struct host_call *caller)
{
    struct meeting *meeting = meeting_at(lock);
    uint64_t waiters = load_relaxed(&meeting->word);
    if (hold->manner == SKIPPED && waiters == hold->waiters && waiters_in(waiters) == 0)
        return;
    uint64_t now = clock_ns();
    struct measure measure = hold->manner == SKIPPED ? measure_skipped(hold, meeting, waiters, now)
                                                     : measure_timed(hold, waiters, now);
    bool is_notable = measure.blame_ns > 0 || measure.held_ns >= RARE_HOLD_NS;
    uint32_t number = caller && hold->manner != EXACT && is_notable
                          ? correct_hold(hold, *caller, MAX(measure.blame_ns, measure.held_ns))
                          : hold->site;
    struct site_entry *site = counters_at(number);
    if (caller)
        add_to(&site->hold_ns, measure.holds * measure.held_ns);
    else
        fetch_add(&site->hold_ns, measure.held_ns);
    raise_to(&site->longest_hold_ns, measure.held_ns);
    if (measure.blame_ns > 0)
        charge(site, &measure, waiters == hold->waiters);
    if (waiters_in(waiters) > 0)
        sign_as_waker(meeting, number, now, measure.held_ns);
    note_time(thread, now);
}

void profile_release(const void *lock, bool any_holder)
{
    struct thread_entry *thread = thread_entry();
    struct claim *hold = find_hold(thread, (uintptr_t)lock), anothers;
    if (hold) {
        end_hold(thread, hold, lock, &own_entry.notebook->callers[hold - thread->holds]);
        drop_hold(thread, hold);
    } else if (forgotten_holds > 0) {
        forgotten_holds--;
    } else if (any_holder && take_anothers_hold((uintptr_t)lock, &anothers)) {
        end_hold(thread, &anothers, lock, NULL);
    }
}

struct attempt attempt_that_took(const void *lock)
{
    struct thread_entry *thread = thread_entry();
    const struct claim *hold = find_hold(thread, (uintptr_t)lock);
    return (struct attempt){hold ? lock : NULL, .kind.type = SITE, .timed = true,
                            .claim.site = hold ? hold->site : 0, .thread = thread};
}
