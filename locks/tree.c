// A tournament of two-thread Peterson locks: Peterson and Fischer (1977), as in the exercises of
// chapter 2 of The Art of Multiprocessor Programming.
//
// Two threads share a leaf. A thread takes the ceil(log2 n) locks from its leaf to the root, and
// releases them from the root down. No thread starves.
//
// Departure: n can grow, which puts a new root above a thread that is already inside. So the winner
// of a root claims the summit of that height and reads n again. Either it sees the taller tree and
// goes back to climbing, or the winner of the taller tree sees the claim and waits.
#include "locks/algorithm.h"
#include "locks/peterson.h"

enum { HEIGHT_LIMIT = 16 };

struct tree {
    // Written by the thread that has won the leftmost subtree of each height; its own channel.
    reg8 summit[HEIGHT_LIMIT];
    struct {
        struct peterson node; // numbered from left to right, so that growth moves none
        uint8_t climbed;      // private to thread k: the nodes at which its flag is up
        bool at_summit;       // private to thread k
    } entry[];
};

static struct peterson *node_at(struct tree *tree, unsigned index, unsigned level)
{
    unsigned leftmost = index >> (level + 1) << (level + 1);
    return &tree->entry[leftmost + (1U << level) - 1].node;
}

static unsigned side_at(unsigned index, unsigned level)
{
    return index >> level & 1;
}

static bool is_root(const struct caller *caller, unsigned height)
{
    return thread_count(caller) <= 1U << height;
}

static void leave_summit(struct tree *tree, unsigned index)
{
    reg8 *summit = &tree->summit[tree->entry[index].climbed];
    store_release(summit, false);
    fence(); // the summit before the look for sleepers
    wake(summit);
    tree->entry[index].at_summit = false; // last, in case a longjmp cuts this short
}

static bool claim_summit(struct tree *tree, const struct caller *caller, unsigned height)
{
    tree->entry[caller->index].at_summit = true;
    store_relaxed(&tree->summit[height], true);
    fence(); // the summit before n
    if (is_root(caller, height))
        return true;
    leave_summit(tree, caller->index);
    return false;
}

static bool tree_lock(void *state, const struct caller *caller)
{
    struct tree *tree = state;
    unsigned i = caller->index;
    unsigned height = 0;
    for (; !(is_root(caller, height) && claim_summit(tree, caller, height)); height++) {
        tree->entry[i].climbed = height + 1;
        if (!peterson_lock(node_at(tree, i, height), side_at(i, height), caller->waiter))
            return false;
    }

    for (unsigned lower = 0; lower < height; lower++)
        while (load_acquire(&tree->summit[lower]))
            if (!wait_on(caller->waiter, &tree->summit[lower]))
                return false;
    return true;
}

static void tree_unlock(void *state, const struct caller *caller)
{
    struct tree *tree = state;
    unsigned i = caller->index;
    if (tree->entry[i].at_summit)
        leave_summit(tree, i);
    while (tree->entry[i].climbed > 0) {
        unsigned level = --tree->entry[i].climbed;
        peterson_unlock(node_at(tree, i, level), side_at(i, level));
    }
}

const struct algorithm tree_algorithm = {
    .promise = PROMISE_NO_STARVATION,
    .summary = "a binary tree of two-thread Peterson locks",
    .cost = "O(log n) steps, 3n registers",
    .fixed_size = sizeof(struct tree),
    .size_per_thread = sizeof((struct tree *)0)->entry[0],
    .lock = tree_lock,
    .unlock = tree_unlock,
    .withdraw = tree_unlock,
};
