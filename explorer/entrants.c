#include "base/read_modify_write.h"

#include "explorer/entrants.h"

void *entrants_state;
static reg64 census;
static GHOST uint8_t inside;

static unsigned index_count(void)
{
    return check.options & ONE_TOO_FEW ? check.threads - 1 : check.threads;
}

static void set_up(void)
{
    wait_settings.policy = check.options & SLEEPING ? WAIT_PARK : WAIT_YIELD;
    entrants_state = map_memory(state_size(check.subject, MAX_THREADS));
    store_relaxed(&census, check.options & GROWING ? 0 : index_count());
}

// As the pool does.
static void raise_n(unsigned index)
{
    uint64_t n = 0;
    while (!compare_and_swap(&census, &n, n > index ? n : index + 1))
        continue;
}

static void shared_section(bool halts)
{
    mark("enters");
    require(++inside <= 2 || check.options & ADMITS_ALL, "three inside");
    if (halts)
        return;
    step("leaves");
    inside--;
    progress();
}

// As after a longjmp: the algorithm had no reason to expect it.
static bool gives_up_unannounced(struct waiter *waiter, bool about_to_rest)
{
    (void)waiter;
    (void)about_to_rest;
    return choose(2);
}

static bool acquire(unsigned index, char letter)
{
    const struct algorithm *algorithm = check.subject;
    struct waiter waiter = {.deadline = letter == 'D'   ? &soon
                                        : letter == 'E' ? &long_ago
                                                        : NULL,
                            .attend = letter == 'U' ? gives_up_unannounced : NULL,
                            .cancellable = letter == 'C'};
    bool acquired = algorithm->lock(entrants_state, &(struct caller){index, &census, &waiter});
    reset_clock();
    return acquired;
}

static void attempt(unsigned me, char letter)
{
    const struct algorithm *algorithm = check.subject;
    struct caller caller = {me < index_count() ? me : me - 1, &census, &(struct waiter){0}};
    bool in_order = check.observe == watch_doorways && letter == 'L';
    if (in_order)
        arrive(me);
    if (!acquire(caller.index, letter)) {
        require(letter == 'D' || letter == 'E' || letter == 'U',
                "a lock without a deadline gave up");
        mark("gives up");
        require(algorithm->withdraw, "no withdraw");
        algorithm->withdraw(entrants_state, &caller);
        progress();
        return;
    }
    if (in_order)
        be_served(me);
    if (check.options & (ADMITS_TWO | ADMITS_ALL))
        shared_section(letter == 'H');
    else
        critical_section(0);
    if (letter != 'H')
        algorithm->unlock(entrants_state, &caller);
}

static void run(unsigned me)
{
    if (check.options & GROWING)
        raise_n(me);
    for (const char *next = script_of(me); !is_end(next);) {
        attempt(me, *next++);
        if (*next == '+')
            next = script_of(me);
    }
}

struct check with_entrants(struct check outline, const struct algorithm *algorithm)
{
    outline.setup = set_up;
    outline.run = run;
    outline.subject = algorithm;
    return outline;
}
