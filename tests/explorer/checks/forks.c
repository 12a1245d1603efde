// A signal handler forks after any step of thread 0's call, and the child returns into that call.
// The child unlocks what a thread that is gone had locked, as a fork handler would. A script says:
//
//   F  that call, a lock or a trylock; then enter and unlock
//   L  lock, enter, unlock, unless the fork comes first
//   N  once the call has returned in the child: lock, enter and unlock there
#include "base/escape.h"
#include "explorer/watch.h"
#include "mutex/take.h"
#include "tests/explorer/catalogue.h"
#include "tests/explorer/checks/process.h"

static GHOST bool is_in_the_library[MAX_THREADS], is_forking, has_returned;
static GHOST uint8_t threads_gone;

static void fork_and_return(void)
{
    is_forking = true;
    while (threads_gone < check.threads - 1)
        relax_processor();
    mark("forks");
    move_to_the_child();
    uint32_t holder = load_relaxed(&mutexes->held);
    if (holder && holder != records[0]->thread_id)
        mutex_unlock(mutexes);
    wipe_after_fork();
}

static void perhaps_fork(unsigned me, const struct operation *operation)
{
    if (!is_in_the_library[me])
        return;
    if (me != 0 && is_forking) {
        is_in_the_library[me] = false;
        vanish();
    }
    if (me == 0 && !is_forking && can_be_signalled_after(operation) && choose(2))
        fork_and_return();
}

static void lock_in_the_parent(unsigned me)
{
    is_in_the_library[me] = true;
    call('L', mutexes, records[me]);
    is_in_the_library[me] = false;
    critical_section(0);
    is_in_the_library[me] = true;
    mutex_unlock(mutexes);
    is_in_the_library[me] = false;
}

static void call_across_a_fork(void)
{
    char kind = any_of("IT");
    cached_thread = records[0];
    is_in_the_library[0] = true;
    bool taken = call(kind, mutexes, records[0]);
    is_in_the_library[0] = false;
    if (is_forking) {
        require(!taken || load_relaxed(&mutexes->held), "the child does not hold the mutex");
        require(!take_by_bias(&mutexes[1], cached_thread), "a wiped record has a bias");
        this_thread(); // before any other: explored threads share one thread pointer
    }
    has_returned = true;
    if (taken) {
        critical_section(0);
        mutex_unlock(mutexes);
    }
}

static void lock_in_the_child(unsigned me)
{
    while (!has_returned)
        relax_processor();
    if (!is_forking)
        return;
    if (me != 0)
        move_to_the_child();
    call('I', mutexes, this_thread());
    critical_section(0);
    mutex_unlock(mutexes);
}

static void run(unsigned me)
{
    for (const char *next = script_of(me); !is_end(next); next++) {
        if (*next == 'F') {
            call_across_a_fork();
        } else if (*next == 'N') {
            lock_in_the_child(me);
        } else {
            run_until_an_escape(lock_in_the_parent, me);
            threads_gone++;
        }
    }
}

static void set_up_one_win_from_a_bias(void)
{
    set_up_process();
    store_relaxed(&mutexes->last, records[0]->badge);
}

static const struct scenario scenarios[] = {
    // clang-format off
    {PLAIN | FAST | FIRST_ROW, {"fork/*/contended", "a child returns into a call, and holds it",
     "F|L", {UP_TO(1)}, .observe = perhaps_fork, .options = USED}},
    {PLAIN | FAST | FIRST_ROW, {"fork/*/new-thread", "the same from the first use; it goes on",
     "FN|LN", {UP_TO(0)}, .observe = perhaps_fork}},
    {FAST | FIRST_ROW, {"fork/*/biased", "the same for a thread with a bias",
     "FN|LN", {UP_TO(0)}, .observe = perhaps_fork, .options = USED | BIASED}},
    {FAST | FIRST_ROW, {"fork/*/winning-a-bias", "the same as it wins one",
     "FN|LN", {UP_TO(0)}, set_up_one_win_from_a_bias, .observe = perhaps_fork,
     .options = USED | QUICK_BIAS}},
    // clang-format on
};

void add_fork_checks(void)
{
    add_scenarios(scenarios, COUNT(scenarios), run);
}
