// The one way to wait. Each call spins, yields or sleeps a little, as the policy says, and the
// caller checks its condition again:
//
//   while (blocked())
//       if (!wait_on(waiter, channel))
//           return false;
//
// Whoever may end the wait stores, fences and calls wake(channel).
#pragma once

#include "base/scheduler.h"
#include "base/sleepers.h"

enum wait_policy { WAIT_PARK, WAIT_YIELD, WAIT_SPIN };

// Set once, before the first wait.
struct wait_settings {
    enum wait_policy policy;
    bool membarrier; // registered with the kernel, and ours to use
};

extern __attribute__((visibility("hidden"))) struct wait_settings wait_settings;

// One attempt to acquire something. All zero means: wait for as long as it takes. Were it any
// larger, gcc would clear it with a string instruction, which costs as much as an acquisition.
struct waiter {
    const struct deadline *deadline; // give up when this passes
    const reg32 *quit_if_set;        // give up on seeing this nonzero: a trylock
    uint64_t alarm_ns;               // sleep no later than this, on the monotonic clock
    // If set, it is called before each step, and gives up by returning false. A step that is past
    // the spinning is a rest.
    bool (*attend)(struct waiter *waiter, bool about_to_rest);
    // If set, it counts those who go before us. While that rises, the spinning goes on.
    const reg32 *progress;
    bool cancellable; // asynchronous cancellation may strike inside a wait

    // How far the waiting has gone.
    bool has_spun; // elsewhere, and in vain: the best thing left is to sleep
    bool rests;
    uint32_t progress_seen;
    uint64_t spins_until_ns;
    const void *enrolled_on;
    struct sleeper_ticket ticket;
};

// Each returns false if the waiter gives up.
bool wait_on(struct waiter *waiter, const void *channel);
// For a wait that is too long to be worth spinning.
bool wait_long_on(struct waiter *waiter, const void *channel);
// For a channel that is woken by wake_unfenced().
bool wait_on_unfenced(struct waiter *waiter, const void *channel);
// For a short wait that nobody ends with a wake.
bool wait_briefly(struct waiter *waiter);

// All of a step but the waiting.
bool may_wait(struct waiter *waiter);
// An `attend` for a call that never waits.
bool refuse_to_wait(struct waiter *waiter, bool about_to_rest);

// The next step is a yield or a sleep.
static inline bool is_done_spinning(const struct waiter *waiter)
{
    return waiter->rests || SPIN_NS == 0;
}

// The wait is nearly over: start again from spinning.
static inline void wait_afresh(struct waiter *waiter)
{
    waiter->rests = false;
    waiter->spins_until_ns = 0;
    waiter->enrolled_on = NULL;
}

// Whether giving up is to be expected. Any waiter may have to, after a longjmp for instance.
static inline bool may_give_up(const struct waiter *waiter)
{
    return waiter->deadline || waiter->quit_if_set || waiter->cancellable;
}

// A light fence in one thread and a heavy one in another are as good as a fence in each.
static inline void light_fence(void)
{
    if (likely(wait_settings.membarrier))
        compiler_fence(); // the caller says which store and which load
    else
        fence(); // the same two
}

void heavy_fence(void);

// A wake that needs no fence before it, because the sleeper pays with a heavy one.
static inline void wake_unfenced(const void *channel)
{
    light_fence(); // the caller's store before the load of the sleepers' slots
    wake(channel);
}
