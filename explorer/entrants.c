#include "base/read_modify_write.h"

#include "explorer/entrants.h"

void *entrants_state;
static reg64 census;
static GHOST uint8_t inside, halted;

static unsigned index_count(void)
{
    return check.options & ONE_TOO_FEW ? check.threads - 1 : check.threads;
}

unsigned room_for_threads(void)
{
    return check.threads <= 4 ? 4 : MAX_THREADS;
}

static void set_up(void)
{
    wait_settings.policy = check.options & SLEEPING ? WAIT_PARK : WAIT_YIELD;
    entrants_state = map_memory(state_size(check.subject, room_for_threads()));
    store_relaxed(&census, check.options & GROWING ? 0 : index_count());
}

// As the pool does.
static void raise_n(unsigned index)
{
    uint64_t n = 0;
    while (!compare_and_swap(&census, &n, n > index ? n : index + 1))
        continue;
}

static bool chooses_to_halt(void)
{
    if (!(check.options & MAY_HALT) || !choose(2) || halted + 1U >= check.admits)
        return false;
    halted++;
    mark("halts inside");
    return true;
}

// Returns whether the thread has left.
static bool shared_section(bool halts)
{
    mark("enters");
    require(++inside <= (check.admits ? check.admits : 2) || check.options & ADMITS_ALL,
            check.admits ? "too many inside" : "three inside");
    if (halts || chooses_to_halt())
        return false;
    step("leaves");
    inside--;
    progress();
    return true;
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
    begin_lending_frames();
    bool acquired = algorithm->lock(entrants_state, &(struct caller){index, &census, &waiter});
    end_lending_frames();
    reset_clock();
    return acquired;
}

static void unlock(void *caller)
{
    const struct algorithm *algorithm = check.subject;
    algorithm->unlock(entrants_state, caller);
}

static void withdraw(void *caller)
{
    const struct algorithm *algorithm = check.subject;
    require(algorithm->withdraw, "no withdraw");
    algorithm->withdraw(entrants_state, caller);
}

static void leave_by(void (*way_out)(void *), struct caller *caller)
{
    if (check.shares_locals)
        call_below_dead_frames(way_out, caller);
    else
        way_out(caller);
}

// Returns false if the thread has halted.
static bool attempt(unsigned me, char letter)
{
    struct caller caller = {me < index_count() ? me : me - 1, &census, &(struct waiter){0}};
    bool in_order = check.observe == watch_doorways && letter == 'L';
    if (in_order)
        arrive(me);
    if (!acquire(caller.index, letter)) {
        require(letter == 'D' || letter == 'E' || letter == 'U',
                "a lock without a deadline gave up");
        mark("gives up");
        leave_by(withdraw, &caller);
        progress();
        return true;
    }
    if (in_order)
        be_served(me);
    bool leaves = letter != 'H';
    if (check.admits || check.options & (ADMITS_TWO | ADMITS_ALL))
        leaves = shared_section(!leaves);
    else
        critical_section(0);
    if (leaves)
        leave_by(unlock, &caller);
    return leaves;
}

static void run(unsigned me)
{
    if (check.options & GROWING)
        raise_n(me);
    for (const char *next = script_of(me); !is_end(next);) {
        if (*next == '?' && choose(2)) {
            mark("stays away");
            return;
        }
        next += *next == '?';
        if (!attempt(me, *next++))
            return;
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
