// Every limit and tuning constant, with its reason.
#pragma once

enum {
    CACHE_LINE = 64,

    // Threads that can have an index at once. A power of two, for the tree.
    THREAD_LIMIT = 32768,
    // Tables start with room for this many, which is what there is if memory runs out.
    FIRST_THREADS = 1024,
    // Bouncers along the edge of the grid.
    GRID_SIDE = 16,

    // Algorithm instances that can exist, how many of them threads may keep while idle, and the
    // threads that the smallest has room for.
    INSTANCE_LIMIT = 2 * THREAD_LIMIT,
    INSTANCES_KEPT = 64,
    QUEUE_THREADS = 128,
    // Claims that a thread can have at once: its own, and those of nested signal handlers.
    CLAIM_LIMIT = 4,

    // The sleepers' table has room for twice as many channels as there can be threads.
    SLEEPER_BUCKET_BITS = 10,
    SLEEPER_SLOTS = 64,
    // Scans prune the roster once in this many looks at a thread, which costs about a hundredth.
    LOOKS_PER_PRUNING = 2048,

    // A waiter spins for about as long as a sleep and a wake would take.
    SPIN_NS = 10000,
    // About long enough for a store on another core to arrive.
    SETTLE_NS = 200,
    // The longest sleep of a waiter that nobody is bound to wake.
    NAP_NS = 200000,
    // A thread whose spins are all in vain still tries one in this many waits.
    SPINLESS_WAITS = 63,

    // How long the head of a queue lets newcomers overtake it, before it is starving.
    PATIENCE_NS = 1000000,
    // How often those behind the head check whether it has been stopped: well above its patience.
    STALL_NS = 10000000,
    // How long a trylock waits out another thread's entry: a few of the scheduler's time slices.
    ENTRY_GRACE_NS = 20000000,

    // Turns in a row that earn a bias. A revocation costs about what that many fences do.
    BIAS_STREAK = 128,
    // After one, no bias is granted for this many times as long as it took.
    REVOCATION_PENALTY = 100,
    // No penalty is longer than this, whatever a suspended process measured.
    PENALTY_CAP_NS = 50000000,

    // How long a thread runs while others stand aside: a hundred times what a hand-over costs.
    SLICE_NS = 1000000,
    // A thread may step aside after this many collisions without a lull of this length.
    HOT_COLLISIONS = 4,
    LULL_NS = 100000,
    // How long contention must last before any does, and how long one measurement of it takes.
    UNBROKEN_NS = 2000000,
    SPELL_NS = 1000000,
    // The longest time between two trials of a width, and so for which a choice can be out of date.
    REST_LIMIT_NS = 500000000,

    // A thread's slots for read locks.
    READ_SLOTS = 16,
    // Up to this many readers, a writer's scan is so short that even one read may use a slot.
    // A power of two.
    FEW_READERS = 16,
    // Once in this many reads with a fence, a thread offers to let the lock's readers do without.
    UNFENCE_READS = 251,
    // That is refused for this many times as long as writers have spent in membarrier.
    MEMBARRIER_PENALTY = 30,
    // How long readers pass a waiting writer before they hold back for it, and how long they then
    // do.
    HOLD_BACK_NS = 2000000,
    // Searches for another thread's read lock before an unlock concludes that there is none.
    RELEASE_SEARCHES = 100,
};
