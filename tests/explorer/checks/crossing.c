// Every kind of call, from every state in mutex/layout.h, with and without a starving waiter. A
// script says:
//
//   ?  any kind of call; enter and unlock if it succeeds      L  lock, enter, unlock
//   !  as ?, and a signal handler makes any of its calls after any step
//   H  as L, with such a handler
//
// Where the mutex starts as held, the last thread unlocks it first.
#include "explorer/watch.h"
#include "mutex/take.h"
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

#include <stdio.h>

enum {
    BEING_REVOKED = HASTY << 1,
    RIGHT_ENDED = HASTY << 2,
    BIASED_AWAY = HASTY << 3, // to thread 1
    FAST_ONLY = HASTY << 4,   // signals.c has this for a plain lock
};

static const struct state {
    const char *name;
    unsigned locks, options;
} states[] = {
    {"free", PLAIN | FAST, 0},
    {"held", PLAIN | FAST, HELD},
    {"tied", FAST, TIED},
    {"outgrown", PLAIN, USED | LATECOMER},
    {"biased", FAST, BIASED},
    {"biased-away", FAST, BIASED_AWAY},
    {"revoking", FAST, BIASED | BEING_REVOKED},
    {"ending", PLAIN, BEING_REVOKED},
    {"ending-held", PLAIN, BEING_REVOKED | HELD},
    {"ended", PLAIN, RIGHT_ENDED},
    {"ended-held", PLAIN, RIGHT_ENDED | HELD},
    {"ended-tied", PLAIN, RIGHT_ENDED | TIED},
};

// A handler's trylock, its lock whose deadline has passed, and its lock of this or another mutex.
#define HANDLERS_CALLS "TELM"

static GHOST bool armed, is_in_its_call;

static void set_up(void)
{
    set_up_process();
    for (unsigned thread = 0; thread < check.threads; thread++)
        join_roster(thread);
    if (check.options & BIASED_AWAY)
        seek_bias(mutexes, records[1]);
    if (check.options & (BEING_REVOKED | RIGHT_ENDED))
        store_relaxed(&mutexes->revoking, check.options & RIGHT_ENDED ? REVOKED : REVOKING);
}

// On glibc, too, a handler would then wait for ever.
static bool is_as_good_as_the_holder(void)
{
    return !is_in_its_call || load_relaxed(&mutexes->held) == records[0]->thread_id ||
           interrupts_a_take(mutexes, records[0]);
}

static void handle_signal(char kind)
{
    unsigned room = kind == 'M';
    mark("takes a signal");
    if ((kind != 'L' || !is_as_good_as_the_holder()) && call(kind, &mutexes[room], records[0])) {
        critical_section(room);
        mutex_unlock(&mutexes[room]);
    }
    mark("returns from the handler");
}

// signals.c also strikes after plain reads.
static void perhaps_interrupt(unsigned me, const struct operation *operation)
{
    if (me == 0 && operation->kind != OP_PLAIN_READ && can_be_signalled_after(operation) && armed &&
        choose(2)) {
        armed = false;
        handle_signal(any_of(HANDLERS_CALLS));
    }
}

static void pass(unsigned me, char letter)
{
    bool has_a_handler = letter == '!' || letter == 'H';
    char kind = (char)(letter == 'L' || letter == 'H' ? 'I' : any_of(EVERY_CALL));
    if (has_a_handler)
        is_in_its_call = armed = true;
    bool taken = call(kind, mutexes, records[me]);
    if (has_a_handler)
        is_in_its_call = false;
    if (taken) {
        critical_section(0);
        mutex_unlock(mutexes);
    }
}

static void run(unsigned me)
{
    if (check.options & HELD && me == check.threads - 1)
        mutex_unlock(mutexes);
    for (const char *next = script_of(me); !is_end(next); next++)
        pass(me, *next);
}

// A try waits for an entry for as long as that takes, so one that waits for its own thread hangs.
// The exception is the starving waiter of the start, which never comes.
static void add_crossing(struct check outline, const struct lock *lock, const struct state *state)
{
    bool starving = outline.options & STARVING;
    bool is_too_soon = starving && !(state->options & RIGHT_ENDED); // nobody starves before that
    if (!lock->fast && (is_too_soon || outline.options & FAST_ONLY))
        return;
    char subject[64];
    snprintf(subject, sizeof subject, "%s/%s", lock->name, state->name);
    outline.setup = set_up;
    outline.run = run;
    outline.subject = lock;
    outline.options |= state->options | (starving ? HASTY : 0);
    add_check(outline, subject);
}

static const struct check outlines[] = {
    // clang-format off
    {"crossing/*/calls", "safe for any two calls",
     "?|?", {UP_TO(2), NOT_RUN, UP_TO(1)}, .options = USED},
    {"crossing/*/calls-starving", "the same with a starving waiter",
     "?|?", {UP_TO(1)}, .options = USED | STARVING},
    {"crossing/*/memory", "safe for any two calls as memory goes and returns",
     "?|?", {UP_TO(1)}, .options = SOME_MEMORY},
    {"crossing/*/memory-starving", "the same with a starving waiter",
     "?|?", {UP_TO(1)}, .options = SOME_MEMORY | STARVING},
    {"crossing/*/handler", "the same with a handler, whose try never waits for its own thread",
     "!|L", {UP_TO(0)}, .observe = perhaps_interrupt, .options = SOME_MEMORY},
    {"crossing/*/handler-starving", "safe with a handler and a starving waiter",
     "!|L", {UP_TO(0)}, .observe = perhaps_interrupt, .options = USED | STARVING},
    {"crossing/*/handler-preempted", "safe with a handler while a rival is in mid-step",
     "H|L", {UP_TO(1)}, .observe = perhaps_interrupt, .options = USED | FAST_ONLY},
    // clang-format on
};

void add_crossed_checks(void)
{
    for (const struct check *outline = outlines; outline < outlines + COUNT(outlines); outline++)
        for (const struct lock *lock = lock_table; lock->algorithm; lock++)
            for (const struct state *state = states; state < states + COUNT(states); state++)
                if (is_among(lock, state->locks | FIRST_ROW))
                    add_crossing(*outline, lock, state);
}
