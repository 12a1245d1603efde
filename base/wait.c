#include "base/wait.h"

#include <pthread.h>

enum { NS_PER_SECOND = 1000000000 };

struct wait_settings wait_settings;

// What a waker does between its store and its look for sleepers.
enum waker { WAKER_FENCES, WAKER_DOES_NOT_FENCE, NO_WAKER };

static bool has_passed(const struct deadline *deadline, uint64_t lead_ns)
{
    uint64_t then = now_ns(deadline->clock) + lead_ns;
    time_t seconds = (time_t)(then / NS_PER_SECOND);
    if (seconds != deadline->time.tv_sec)
        return seconds > deadline->time.tv_sec;
    return (long)(then % NS_PER_SECOND) >= deadline->time.tv_nsec;
}

static bool gives_up(const struct waiter *waiter)
{
    return (waiter->quit_if_set && load_relaxed(waiter->quit_if_set)) ||
           (waiter->deadline && has_passed(waiter->deadline, 0));
}

bool may_wait(struct waiter *waiter)
{
    return !gives_up(waiter) && (!waiter->attend || waiter->attend(waiter, false));
}

bool refuse_to_wait(struct waiter *waiter, bool about_to_rest)
{
    (void)waiter;
    (void)about_to_rest;
    return false;
}

void heavy_fence(void)
{
    if (wait_settings.membarrier)
        membarrier(); // the caller says which store and which load
    else
        fence(); // the same two
}

// Sleeps until a wake, or the first of the waiter's deadline, its alarm and the end of a nap.
static void sleep_on(struct waiter *waiter, bool briefly)
{
    const struct deadline *until = waiter->deadline;
    struct deadline alarm;
    if (briefly || waiter->alarm_ns) {
        uint64_t now = now_ns(CLOCK_MONOTONIC);
        uint64_t when = briefly ? now + NAP_NS : waiter->alarm_ns;
        if (when <= now)
            return;
        alarm = deadline_at(when);
        if (!until || !has_passed(until, when - now))
            until = &alarm;
    }
    sleepers_sleep(waiter->ticket, until);
}

static void nap(struct waiter *waiter)
{
    static reg32 nobody_wakes;
    waiter->ticket = (struct sleeper_ticket){&nobody_wakes, 0};
    waiter->enrolled_on = NULL;
    sleep_on(waiter, true);
}

static void enrol(struct waiter *waiter, const void *channel, enum waker waker)
{
    waiter->ticket = sleepers_enrol(channel);
    waiter->enrolled_on = channel;
    if (waker == WAKER_FENCES || sleepers_are_fenced(waiter->ticket)) {
        fence(); // our slot before the caller's next check
    } else if (waiter->alarm_ns) {
        // A membarrier interrupts every core. Here a missed wake only lasts until the alarm, so it
        // is enough to give the waker's store time to arrive.
        spin_for(SETTLE_NS);
    } else {
        heavy_fence(); // our slot before that check, and the waker's store before its look
        sleepers_note_fence(waiter->ticket);
    }
}

static void rest(struct waiter *waiter, const void *channel, enum waker waker)
{
    if (wait_settings.policy == WAIT_SPIN) {
        relax_processor();
    } else if (wait_settings.policy == WAIT_YIELD) {
        yield_processor();
    } else if (waker == NO_WAKER) {
        nap(waiter);
    } else if (waiter->enrolled_on != channel) {
        enrol(waiter, channel, waker); // the caller checks its condition once more
    } else {
        // A trylock only naps: the thread ahead may now be waiting for a holder that needs us.
        sleep_on(waiter, waiter->quit_if_set);
        waiter->enrolled_on = NULL;
    }
}

// A line that moves has no sleepers at its front. If we slept, each entry after ours would soon
// have to wait for a wake.
static void spin(struct waiter *waiter, enum waker waker)
{
    if (waiter->progress && !waiter->spins_until_ns)
        waiter->progress_seen = load_relaxed(waiter->progress);
    waiter->rests =
        waiter->has_spun // only what would be followed by a nap is still worth a spin
            ? !spin_once(&waiter->spins_until_ns, waker == NO_WAKER ? SPIN_NS : SETTLE_NS)
            : !spin_hopefully(&waiter->spins_until_ns, FOR_A_LOCK);
    if (waiter->rests && waiter->progress &&
        load_relaxed(waiter->progress) != waiter->progress_seen) {
        note_useful_spin(FOR_A_LOCK);
        wait_afresh(waiter);
    }
}

static bool wait_step(struct waiter *waiter, const void *channel, enum waker waker, bool may_spin)
{
    bool rests = !may_spin || is_done_spinning(waiter);
    if (gives_up(waiter) || (waiter->attend && !waiter->attend(waiter, rests)))
        return false;
    if (waiter->cancellable)
        pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    if (rests)
        rest(waiter, channel, waker);
    else
        spin(waiter, waker);
    if (waiter->cancellable)
        pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, NULL);
    return true;
}

bool wait_on(struct waiter *waiter, const void *channel)
{
    return wait_step(waiter, channel, WAKER_FENCES, true);
}

bool wait_long_on(struct waiter *waiter, const void *channel)
{
    return wait_step(waiter, channel, WAKER_FENCES, false);
}

bool wait_on_unfenced(struct waiter *waiter, const void *channel)
{
    return wait_step(waiter, channel, WAKER_DOES_NOT_FENCE, true);
}

bool wait_briefly(struct waiter *waiter)
{
    return wait_step(waiter, waiter, NO_WAKER, true);
}
