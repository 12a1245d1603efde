// A signal handler's try, or timed call that is already due, never waits for the call that it has
// interrupted. The signal comes at every instruction in turn.
#include "tests/contract/support/exclusive.h"
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/stepping.h"
#include "tests/contract/support/support.h"

// A page that must be read from disk is a sleep too. A wait would be one at many instructions.
enum { EXCUSED_SLEEPS = 2 };

static struct exclusive *subject;
static volatile enum { OUTSIDE, READING, WRITING } place;
static int sleepy_handlers;

static void try_every_way(void)
{
    long before = times_slept();
    action *ways[] = {try_to_enter, enter_by_long_ago};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        if (ways[i](subject) == 0) {
            CHECK(place == OUTSIDE);
            OK(leave(subject));
        }
    }
    if (subject->sort >= DEFAULT_RWLOCK) {
        CHECK(try_to_read(subject) != 0 || place != WRITING);
        if (pthread_rwlock_timedrdlock(&subject->rwlock, &(struct timespec){0}) == 0)
            OK(rwunlock(subject));
    }
    sleepy_handlers += times_slept() > before;
}

static int write_inside(void *way)
{
    OK((*(action **)way)(subject));
    place = WRITING;
    place = OUTSIDE;
    return leave(subject);
}

static int read_inside(void *unused)
{
    (void)unused;
    OK(rdlock(subject));
    place = READING;
    place = OUTSIDE;
    return rwunlock(subject);
}

static int read_twice(void *unused)
{
    OK(rdlock(subject));
    OK(read_inside(unused));
    return rwunlock(subject);
}

static void interrupt(action *run, void *argument)
{
    interrupt_everywhere(run, argument, try_every_way);
    CHECK(sleepy_handlers <= EXCUSED_SLEEPS);
    OK(elsewhere(enter_and_leave, subject));
}

static void interrupt_each_call(struct exclusive *lock)
{
    if (lock->sort == RECURSIVE_MUTEX)
        return; // the handler of its owner is let in
    subject = lock;
    OK(enter_and_leave(lock));
    interrupt(write_inside, &(action *){enter});
    interrupt(write_inside, &(action *){enter_within_ages});
    for (int i = 0; i < 600; i++) // for a bias
        OK(enter_and_leave(lock));
    interrupt(write_inside, &(action *){enter});
    if (lock->sort >= DEFAULT_RWLOCK) {
        interrupt(read_twice, NULL);
        OK(read_often(lock));
        interrupt(read_inside, NULL);
    }
}

BEHAVIOUR(handler, never_waits_for_the_call_that_it_has_interrupted)
{
    for_each_sort(interrupt_each_call);
}

// The fastest way in is shorter than the first, and no way to sleep is as short as the second.
enum { EARLY_STOPS = 48, STOPS_HELD = 24 };

static volatile int stops_to_go;
static volatile bool handler_holds;

static void slip_in_once(void)
{
    if (--stops_to_go == 0) {
        handler_holds = try_to_enter(subject) == 0;
    } else if (stops_to_go == -STOPS_HELD && handler_holds) {
        handler_holds = false;
        OK(leave(subject));
    }
}

static int enter_alone(void *stop)
{
    stops_to_go = *(int *)stop;
    int error = lock(subject);
    return error || handler_holds;
}

BEHAVIOUR(handler, never_shares_a_mutex_that_was_first_used_without_memory)
{
    subject = &(struct exclusive){.mutex = PTHREAD_MUTEX_INITIALIZER};
    withhold_memory();
    use_often(&subject->mutex);
    restore_memory();
    for (int stop = 1; stop <= EARLY_STOPS; stop++) {
        use_often(&subject->mutex);
        stops_to_go = 0;
        interrupt_everywhere(enter_alone, &stop, slip_in_once);
        OK(leave(subject));
    }
}
