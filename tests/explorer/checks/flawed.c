// Locks that look right and are not. Each is caught under sequential consistency, so the flaw is in
// the idea and not in a missing fence. Most are exercises in The Art of Multiprocessor Programming.
#include "explorer/entrants.h"
#include "idmap/bouncer.h"
#include "locks/line.h"
#include "locks/peterson.h"
#include "locks/table.h"
#include "tests/explorer/catalogue.h"

static reg8 flag[2], victim, turn, busy, label[2];

// All waiters share one channel.
#define WAIT_WHILE(condition)                                                                      \
    while (condition)                                                                              \
    wait_on(caller->waiter, flag)

static bool lock_one(void *state, const struct caller *caller)
{
    (void)state;
    unsigned me = caller->index, other = 1 - me;
    store_release(&flag[me], true);
    WAIT_WHILE(load_acquire(&flag[other]));
    return true;
}

static void lower_flag(void *state, const struct caller *caller)
{
    (void)state;
    unsigned me = caller->index;
    store_release(&flag[me], false);
    wake(flag);
}

static bool lock_two(void *state, const struct caller *caller)
{
    (void)state;
    store_release(&victim, caller->index);
    wake(flag);
    WAIT_WHILE(load_acquire(&victim) == caller->index);
    return true;
}

static bool polite_lock(void *state, const struct caller *caller)
{
    (void)state;
    unsigned me = caller->index, other = 1 - me;
    store_release(&flag[me], true);
    while (load_acquire(&flag[other])) {
        store_release(&flag[me], false);
        WAIT_WHILE(load_acquire(&flag[other]));
        store_release(&flag[me], true);
    }
    return true;
}

static bool flaky_lock(void *state, const struct caller *caller)
{
    (void)state;
    do {
        WAIT_WHILE((store_release(&turn, caller->index), load_acquire(&busy)));
        store_release(&busy, true);
    } while (load_acquire(&turn) != caller->index);
    return true;
}

static void flaky_unlock(void *state, const struct caller *caller)
{
    (void)state, (void)caller;
    store_release(&busy, false);
    wake(flag);
}

static bool lock_peterson(void *state, const struct caller *caller)
{
    return peterson_lock(state, caller->index, caller->waiter);
}

static void unlock_and_wait(void *state, const struct caller *caller)
{
    struct peterson *lock = state;
    peterson_unlock(lock, caller->index);
    while (load_acquire(&lock->flag[1 - caller->index]))
        relax_processor();
}

static struct bouncer bouncer;
static bool stopped[2];

static bool wrapper_lock(void *state, const struct caller *caller)
{
    stopped[caller->index] = bouncer_visit(&bouncer, caller->index + 1) == STOP;
    return stopped[caller->index] || lock_peterson(state, caller);
}

static void wrapper_unlock(void *state, const struct caller *caller)
{
    if (stopped[caller->index])
        bouncer_reopen(&bouncer);
    else
        peterson_unlock(state, caller->index);
}

static bool wrapping_bakery_lock(void *state, const struct caller *caller)
{
    (void)state;
    unsigned me = caller->index, other = 1 - me;
    store_release(&flag[me], true);
    unsigned ours = load_acquire(&label[me]), theirs = load_acquire(&label[other]);
    struct place mine = {((ours > theirs ? ours : theirs) + 1) % 4, me};
    store_release(&label[me], mine.number);
    WAIT_WHILE(load_acquire(&flag[other]) &&
               before((struct place){load_acquire(&label[other]), other}, mine));
    return true;
}

static const struct {
    struct algorithm algorithm;
    struct check check;
} flawed[] = {
    // clang-format off
    {{.lock = lock_one, .unlock = lower_flag},
     {"flawed/lock-one", "flags alone: deadlock when both are up",
     "L|L", {ALL}, .options = SLEEPING, .finds = "deadlock"}},
    {{.lock = lock_two, .unlock = lower_flag},
     {"flawed/lock-two", "victim alone: a thread on its own waits for ever",
     "L", {ALL}, .options = SLEEPING, .finds = "deadlock"}},
    {{.lock = polite_lock, .unlock = lower_flag},
     {"flawed/polite", "flags that give way: livelock",
     "L|L", {ALL}, .finds = "livelock"}},
    {{.lock = flaky_lock, .unlock = flaky_unlock},
     {"flawed/flaky", "all wait for `busy`, with nobody inside",
     "L|L", {ALL}, .options = SLEEPING, .finds = "deadlock"}},
    {{.fixed_size = sizeof(struct peterson), .lock = lock_peterson, .unlock = unlock_and_wait},
     {"flawed/waiting-unlock", "Peterson whose unlock waits: starvation",
     "L+|L+", {ALL}, .nobody_starves = true, .finds = "starvation"}},
    {{.fixed_size = sizeof(struct peterson), .lock = wrapper_lock, .unlock = wrapper_unlock},
     {"flawed/fast-path-wrapper", "a Bouncer's winner and a loser are both inside",
     "L|L", {ALL}, .finds = TWO_INSIDE}},
    {{.lock = wrapping_bakery_lock, .unlock = lower_flag},
     {"flawed/wrapping-bakery", "labels that wrap: two inside",
     "LL|LL", {ALL}, .finds = TWO_INSIDE}},
    {{.lock = wrapping_bakery_lock, .unlock = lower_flag},
     {"flawed/wrapping-bakery-order", "labels that wrap: a later thread goes first",
     "LL|LL", {ALL}, .observe = watch_doorways, .options = ADMITS_TWO, .finds = OVERTAKEN}},
    // clang-format on
};

void add_flawed_checks(void)
{
    for (unsigned i = 0; i < COUNT(flawed); i++)
        add_check(with_entrants(flawed[i].check, &flawed[i].algorithm), NULL);
}
