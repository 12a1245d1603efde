#include "profiler/counters.h"

#include "profiler/beat.h"
#include "profiler/claims.h"
#include "profiler/clock.h"
#include "profiler/holds.h"
#include "profiler/known_stacks.h"
#include "profiler/skipping.h"

#include <errno.h>
#include <sys/param.h>

// A hold of this length stands for no others, and one that was skipped is found by its waiters.
enum { RARE_HOLD_NS = 1000000 };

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
    if (!error)
        keep_pace_nested(tag);
    add_to(!error               ? &counts->acquisitions
           : error == ETIMEDOUT ? &counts->timeouts
                                : &counts->failed_tries,
           1);
}

static void begin_hold(const struct attempt *attempt)
{
    struct thread_entry *thread = attempt->thread;
    uintptr_t lock = (uintptr_t)attempt->lock;
    struct site_entry *site = counters_at(attempt->claim.site);
    add_to(&site->holds, 1);
    struct skipped_hold *stale = place_for(own_entry.notebook, attempt->lock);
    if (attempt->kind.type == SITE && load_relaxed(&stale->lock) == lock)
        store_relaxed(&stale->lock, 0);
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

static struct measure measure_skipped(const struct meeting *meeting, uint64_t waiters, uint64_t now)
{
    uint64_t word = load_relaxed(&meeting->marked_word),
             began_ns = load_relaxed(&meeting->marked_ns);
    uint64_t held_ns = time_between(began_ns, now);
    bool is_rare = held_ns >= RARE_HOLD_NS;
    if (!is_rare && waiters_in(word) > 0)
        return (struct measure){0};
    return (struct measure){held_ns, waiting_between(word, began_ns, waiters, now), is_rare, 1};
}

// The other holds that it stands for read no clock.
static uint64_t time_held(const struct measure *measure)
{
    uint64_t untimed_ns = time_between(profile_clock.reading_ns, measure->held_ns);
    return measure->holds ? measure->held_ns + (measure->holds - 1) * untimed_ns : 0;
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
    reg8 *newcomer = &has_newcomer[waiters_index((uintptr_t)lock)];
    bool had_newcomer = load_relaxed(newcomer);
    if (had_newcomer)
        store_relaxed(newcomer, false);
    uint64_t waiters = load_relaxed(&meeting->word);
    if (hold->manner == SKIPPED && (hold->waiters || (!had_newcomer && waiters_in(waiters) == 0)))
        return;
    uint64_t now = clock_ns();
    struct measure measure = hold->manner == SKIPPED ? measure_skipped(meeting, waiters, now)
                                                     : measure_timed(hold, waiters, now);
    bool is_notable = measure.blame_ns > 0 || measure.held_ns >= RARE_HOLD_NS;
    uint32_t number = caller && hold->manner != EXACT && is_notable
                          ? correct_hold(hold, *caller, MAX(measure.blame_ns, measure.held_ns))
                          : hold->site;
    struct site_entry *site = counters_at(number);
    if (caller)
        add_to(&site->hold_ns, time_held(&measure));
    else
        fetch_add(&site->hold_ns, measure.held_ns);
    raise_to(&site->longest_hold_ns, measure.held_ns);
    if (measure.blame_ns > 0)
        charge(site, &measure, hold->manner != SKIPPED && waiters == hold->waiters);
    // Readers do not keep readers waiting, and one that has been quick may be beside a slow one.
    bool was_alone = load_relaxed(&site->key.entry.type) == SITE;
    if (waiters_in(waiters) > 0 && (was_alone || measure.held_ns >= LONG_HOLD_NS))
        sign_as_waker(meeting, number, now, measure.held_ns);
    if ((waiters_in(waiters) > 0 || had_newcomer) && was_alone)
        mark(meeting, waiters, now);
    note_time(thread, now);
}

void profile_release(const void *lock, bool any_holder)
{
    struct thread_entry *thread = thread_entry();
    struct claim *hold = find_hold(thread, (uintptr_t)lock), anothers;
    struct skipped_hold *skipped = place_for(own_entry.notebook, lock);
    if (!hold && load_relaxed(&skipped->lock) == (uintptr_t)lock)
        hold = claim_skipped_hold(skipped);
    if (hold) {
        end_hold(thread, hold, lock, &own_entry.notebook->callers[hold - thread->holds]);
        drop_hold(thread, hold);
    } else if (!release_forgotten_hold() && any_holder &&
               take_anothers_hold((uintptr_t)lock, &anothers)) {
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
