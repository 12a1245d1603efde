// Thread 0 leaves a lock call sideways, and the mutex must go on working. A script says:
//
//   J  lock, with a deadline or none, and leave by longjmp after any step while the mutex is held
//   W  the same, but only from a wait
//   C  lock, and be cancelled asynchronously: after any step while it is held, or in any wait
//   L  lock, enter, unlock      D  the same with a deadline      U  unlock for the holder
#include "base/escape.h"
#include "explorer/watch.h"
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

static GHOST bool armed, was_unlocked;

static bool is_a_wait(const struct operation *operation)
{
    return operation->kind == OP_FUTEX_COMPARE || operation->kind == OP_ASLEEP;
}

static bool may_escape_after(const struct operation *operation)
{
    if (*check.script == 'C')
        return is_cancellable_at_once() && (!was_unlocked || is_a_wait(operation));
    return *check.script == 'J' || is_a_wait(operation);
}

// Where thread 0 is the one to unlock, it must not sleep for good.
static void perhaps_escape(unsigned me, const struct operation *operation)
{
    if (me != 0 || !armed || !may_escape_after(operation))
        return;
    bool must = *check.script != 'C' && operation->kind == OP_FUTEX_COMPARE && !operation->timed;
    if (must || (can_be_signalled_after(operation) && choose(2))) {
        armed = false;
        mark("escapes");
        escape();
    }
}

static void pass(unsigned me, char kind)
{
    bool taken = call(kind, mutexes, records[me]);
    if (me == 0)
        armed = false;
    if (taken) {
        critical_section(0);
        mutex_unlock(mutexes);
    }
}

static void lock_until_struck(unsigned me)
{
    char kind = any_of("LD");
    armed = true;
    pass(me, kind);
}

static void leave_sideways(char letter)
{
    int type = letter == 'C' ? PTHREAD_CANCEL_ASYNCHRONOUS : PTHREAD_CANCEL_DEFERRED;
    pthread_setcanceltype(type, NULL);
    run_until_an_escape(lock_until_struck, 0);

    int state_after, type_after;
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state_after);
    pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, &type_after);
    require(state_after == PTHREAD_CANCEL_ENABLE && type_after == type,
            "cancellation is not as it was");
}

static void run(unsigned me)
{
    for (const char *next = script_of(me); !is_end(next); next++) {
        if (*next == 'L' || *next == 'D') {
            pass(me, *next);
        } else if (*next == 'U') {
            step("unlocks");
            was_unlocked = true;
            mutex_unlock(mutexes);
        } else {
            leave_sideways(*next);
        }
    }
}

enum { WAITERS = USED | HELD | SLEEPING };

static const struct scenario scenarios[] = {
    // clang-format off
    {PLAIN | LOADS_AND_STORES, {"escape/*/longjmp", "safe after a longjmp from any step",
     "JU|L", {UP_TO(1)}, .observe = perhaps_escape, .options = HELD | SLEEPING}},
    {PLAIN | FAST | FIRST_ROW, {"escape/*/longjmp-and-back", "the same, and it locks again",
     "JUL|L", {UP_TO(1)}, .observe = perhaps_escape, .options = HELD | SLEEPING}},
    {PLAIN | YARDSTICKS, {"escape/*/longjmp-from-a-wait", "safe after a longjmp from a wait",
     "WUL|DL", {UP_TO(1)}, .observe = perhaps_escape, .options = WAITERS}},
    {PLAIN | YARDSTICKS, {"escape/*/place-lost", "a hang after a longjmp from the doorway",
     "JU|L", {UP_TO(0)}, .observe = perhaps_escape, .finds = "deadlock", .options = WAITERS}},
    {PLAIN | FAST | FIRST_ROW, {"escape/*/cancelled", "safe as a waiter is cancelled",
     "C|UL", {UP_TO(2), NOT_RUN, UP_TO(1)}, .observe = perhaps_escape, .options = WAITERS}},
    // clang-format on
};

void add_escape_checks(void)
{
    add_scenarios(scenarios, COUNT(scenarios), run);
}
