// Every limit and tuning constant. docs/performance.md has the measurements that chose them.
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

    // Algorithm instances that can exist, and how many of them threads may keep while idle.
    INSTANCE_LIMIT = 2 * THREAD_LIMIT,
    INSTANCES_KEPT = 64,

    // log2 of the hash table sizes.
    SLEEPER_BUCKET_BITS = 10,
    CONDITION_BUCKET_BITS = 10,

    // A waiter spins this many rounds, yields for this long, then sleeps.
    SPIN_ROUNDS = 256,
    YIELD_NS = 50000,
    // A yield that takes this long has lost a time slice. None follows for this many times as long.
    YIELD_LOST_NS = 1000000,
    YIELD_PENALTY = 8,
    // A short spin: about long enough for a store on another core to arrive. It is all the
    // spinning and yielding left to a waiter that has already retried the fast path.
    SETTLE_ROUNDS = 16,
    // The longest sleep of a waiter that nobody is bound to wake.
    NAP_NS = 200000,

    // A newcomer pauses this many rounds and retries the fast path, at most this often, with four
    // times the pause each time. Then it queues.
    RETRY_PAUSES = 8,
    RETRY_ROUNDS = 4,
    // It retries less often once this many more series of retries have failed than succeeded.
    DOUBT_THRESHOLD = 2,
    RETRY_ROUNDS_IN_DOUBT = 2,
    // How long a thread overtakes a queue before it yields. After this long away, it starts anew.
    TURN_NS = 250000,
    TURN_BREAK_NS = 4000000,
    // Once in this many attempts, it also looks for a queue of this many without having collided.
    LOOK_BACK_ATTEMPTS = 256,
    LONG_QUEUE = 16,
    // How long the head of the queue lets newcomers overtake it.
    PATIENCE_NS = 1000000,
    // How long a timed lock of a free mutex waits out another's entry before its deadline counts.
    ENTRY_GRACE_NS = 1000000000,

    // Acquisitions in a row that earn a bias. Each revocation doubles it, this many times at most.
    BIAS_STREAK = 128,
    BIAS_DOUBLINGS = 8,

    // A condition waiter spins this many rounds before it sleeps.
    CONDITION_SPIN_ROUNDS = 32,
};
