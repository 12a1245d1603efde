// The MCS queue lock: Mellor-Crummey and Scott (1991). It is not a load/store lock: it is here to
// show what a swap buys. First come, first served, and each waiter spins on a node of its own.
//
// Departures, so that nobody ever waits to leave:
// - A thread whose successor has yet to link itself leaves RELEASED in place of the link. Its node
//   stays in use until the successor finds that, so nodes come in pairs.
// - A caller that gives up leaves its node in the queue, and the lock is later passed over it. With
//   both nodes abandoned, it waits for one before it queues. Guests, the callers that are likely to
//   give up, have a pair of their own, so that they cannot cost a plain call its place.
#include "base/read_modify_write.h"

#include "locks/algorithm.h"

// A link is 1 + the number of a node, or one of these.
#define NOBODY UINT32_C(0)
#define RELEASED UINT32_MAX

enum { NODES = 4 }; // a pair for plain calls, and a pair for guests

enum status { FREE, WAITING, GRANTED, ABANDONED };

// Also the channel on which its thread waits for the lock.
struct node {
    reg32 next;   // written by the successor, or by whoever releases this node first
    reg32 status; // only its own thread takes it from FREE
};

struct member {
    struct node nodes[NODES];
    reg32 in_use; // written by its thread: its call's node. The channel for a node to fall free
    char rest_of_line[CACHE_LINE - NODES * sizeof(struct node) - sizeof(reg32)];
};

struct mcs {
    reg32 tail;
    char rest_of_line[CACHE_LINE - sizeof(reg32)];
    struct member members[];
};

static struct member *owner_of(struct mcs *lock, uint32_t link)
{
    return &lock->members[(link - 1) / NODES];
}

static struct node *node_at(struct mcs *lock, uint32_t link)
{
    return &owner_of(lock, link)->nodes[(link - 1) % NODES];
}

// Unless it has abandoned one, a thread finds one: when it last got the lock, the other was passed.
static uint32_t find_free_node(struct mcs *lock, const struct caller *caller)
{
    uint32_t first = 1 + caller->index * NODES + (may_give_up(caller->waiter) ? 2 : 0);
    for (uint32_t link = first; link < first + 2; link++)
        if (load_acquire(&node_at(lock, link)->status) == FREE)
            return link;
    return NOBODY;
}

static void free_node(struct mcs *lock, uint32_t link, const struct caller *caller)
{
    store_release(&node_at(lock, link)->status, FREE);
    if (owner_of(lock, link) != &lock->members[caller->index]) {
        fence(); // FREE before the look for sleepers
        wake(&owner_of(lock, link)->in_use);
    }
}

static bool mcs_lock(void *state, const struct caller *caller)
{
    struct mcs *lock = state;
    struct member *me = &lock->members[caller->index];
    uint32_t mine;
    for (;;) {
        mine = find_free_node(lock, caller);
        store_relaxed(&me->in_use, mine);
        if (mine != NOBODY)
            break;
        if (!wait_on(caller->waiter, &me->in_use))
            return false;
    }

    struct node *node = node_at(lock, mine);
    store_relaxed(&node->next, NOBODY);
    store_relaxed(&node->status, WAITING);
    uint32_t predecessor = exchange(&lock->tail, mine);
    if (predecessor == NOBODY)
        return true;
    if (exchange(&node_at(lock, predecessor)->next, mine) == RELEASED) {
        free_node(lock, predecessor, caller);
        return true;
    }
    while (load_acquire(&node->status) != GRANTED)
        if (!wait_on(caller->waiter, node))
            return false;
    return true;
}

// Returns the successor to which the caller must pass the lock, or NOBODY.
static uint32_t release_node(struct mcs *lock, uint32_t link, const struct caller *caller)
{
    struct node *node = node_at(lock, link);
    uint32_t successor = load_acquire(&node->next), last = link;
    if (successor == NOBODY && !compare_and_swap(&lock->tail, &last, NOBODY)) {
        successor = exchange(&node->next, RELEASED);
        if (successor == NOBODY)
            return NOBODY;
    }
    free_node(lock, link, caller);
    return successor;
}

static void mcs_unlock(void *state, const struct caller *caller)
{
    struct mcs *lock = state;
    uint32_t link = load_relaxed(&lock->members[caller->index].in_use);
    while ((link = release_node(lock, link, caller)) != NOBODY) {
        if (exchange(&node_at(lock, link)->status, GRANTED) != ABANDONED) {
            fence(); // GRANTED before the look for sleepers
            wake(node_at(lock, link));
            return;
        }
    }
}

// A caller that was granted the lock meanwhile must pass it on.
static void mcs_withdraw(void *state, const struct caller *caller)
{
    struct mcs *lock = state;
    uint32_t mine = load_relaxed(&lock->members[caller->index].in_use);
    if (mine != NOBODY && exchange(&node_at(lock, mine)->status, ABANDONED) == GRANTED)
        mcs_unlock(lock, caller);
}

const struct algorithm mcs_algorithm = {
    .promise = PROMISE_FIRST_COME_FIRST_SERVED,
    .summary = "MCS queue lock by swap: a yardstick, not a load/store lock",
    .cost = "O(1) steps, a tail and 4n nodes",
    .fixed_size = sizeof(struct mcs),
    .size_per_thread = sizeof(struct member),
    .lock = mcs_lock,
    .unlock = mcs_unlock,
    .withdraw = mcs_withdraw,
};
