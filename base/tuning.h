// Every limit and tuning constant, with its reason.
#pragma once

enum {
    CACHE_LINE = 64,

    // Threads that can have an index at once. A power of two, for the tree.
    THREAD_LIMIT = 32768,
    // The kernel's own bound on thread ids, and how many of them share a summary flag.
    THREAD_ID_LIMIT = 1 << 22,
    THREAD_ID_BLOCK = 4096,
    // Bouncers along the edge of the grid.
    GRID_SIDE = 16,

    // Algorithm instances that can exist; how many of them threads may keep while idle; and how
    // many mutexes can have threads on their way in at once when memory has run out.
    INSTANCE_LIMIT = 2 * THREAD_LIMIT,
    INSTANCES_KEPT = 64,
    BARE_INSTANCES = 256,
    // Claims that a thread can have at once: its own, and those of nested signal handlers.
    CLAIM_LIMIT = 4,

    // The sleepers' table has room for twice as many channels as there can be threads.
    SLEEPER_BUCKET_BITS = 10,
    SLEEPER_SLOTS = 64,
    // Processors that scheduling hints tell apart.
    PROCESSOR_HINTS = 256,

    // A waiter spins for about as long as a sleep and a wake would take, yields a while, then
    // sleeps.
    SPIN_ROUNDS = 256,
    YIELD_NS = 50000,
    // A yield that takes about the shortest time slice has lost one. None follows for this many
    // times as long, since beside busy processes each would.
    YIELD_LOST_NS = 1000000,
    YIELD_PENALTY = 8,
    // No penalty is longer than this, whatever a suspended process measured.
    PENALTY_CAP_NS = 50000000,
    // About long enough for a store on another core to arrive.
    SETTLE_ROUNDS = 16,
    // The longest sleep of a waiter that nobody is bound to wake.
    NAP_NS = 200000,

    // A newcomer retries the fast path for this many pauses: longer is faster, and less fair.
    RETRY_BUDGET = 680,
    // It retries for fewer once this many more series of retries have failed than succeeded.
    DOUBT_THRESHOLD = 2,
    RETRY_BUDGET_IN_DOUBT = 40,
    // It pauses for this many at first, and ever longer, behind a thread with this long a streak.
    RETRY_PAUSES = 8,
    GREEDY_STREAK = 6,
    // How long a thread keeps a processor that others wait for: short enough to keep the shares of
    // 64 threads even. After this long away, its turn starts anew.
    TURN_NS = 250000,
    TURN_BREAK_NS = 4000000,
    // Reading the clock costs about an acquisition, so it does so once in this many releases.
    TURN_LOOK_RELEASES = 16,
    // Once in this many turns, newcomers look for a queue of this many without having collided.
    LOOK_BACK_TURNS = 256,
    LONG_QUEUE = 16,
    // Round bounds, which speed hardly depends on: how long the head of a queue lets newcomers
    // overtake it, and how long a thread steps aside for a queue to drain.
    PATIENCE_NS = 1000000,
    COURTESY_NS = 1000000,
    // It gives up after this many yields in which the queue has not moved: a long hold, then.
    STANDSTILL_YIELDS = 64,
    // How often those behind the head look whether it has been stopped: well above its patience.
    LOOKOUT_NS = 10000000,
    // How long a trylock waits out another thread's entry: a few time slices.
    ENTRY_GRACE_NS = 20000000,

    // Turns in a row that earn a bias. A revocation costs about what that many fences do.
    BIAS_STREAK = 128,
    // After one, no bias is granted for this many times as long as it took.
    REVOCATION_PENALTY = 100,

    // A condition waiter spins for about as long as a sleep and a wake would take. After this many
    // spins in vain, it does so only once in this many waits.
    CONDITION_SPIN_NS = 10000,
    VAIN_SPINS = 2,
    SPINLESS_WAITS = 64,

    // A thread's slots for read locks.
    READ_SLOTS = 16,
    // Up to this many readers, a writer's scan is so short that even one read may use a slot.
    // A power of two.
    FEW_READERS = 16,
    // Once in this many reads with a fence, a thread offers to let the lock's readers do without.
    UNFENCE_READS = 251,
    // How long a reader holds back for a waiting writer.
    HOLD_BACK_NS = 2000000,
    // After a writer's membarrier readers fence, and after holding back in vain they pass, for this
    // many times as long as that took.
    RWLOCK_PENALTY = 30,
    // Searches for another thread's read lock before an unlock concludes that there is none.
    RELEASE_SEARCHES = 100,
};
