// When a thread steps aside after its unlock, and when it does not.
#include "tests/core/unit.h"

#include "mutex/courtesy.h"
#include "mutex/mutex.h"

#include <sys/syscall.h>

enum { YIELD_TAKES_NS = 10000 };

static uint64_t clock_ns = 1;
static unsigned yields, yields_until_the_queue_drains;
static struct instance queue;
static reg16 *other_waiter;
static bool others_keep_coming;

// The linker sends calls of now_ns, current_processor and system_call to these three.
uint64_t read_clock(clockid_t clock) __asm__("__wrap_now_ns");
uint64_t read_clock(clockid_t clock)
{
    (void)clock;
    return clock_ns;
}

unsigned read_processor(void) __asm__("__wrap_current_processor");
unsigned read_processor(void)
{
    return 0;
}

__typeof__(system_call) real_call __asm__("__real_system_call");
__typeof__(system_call) count_yields __asm__("__wrap_system_call");
long count_yields(long number, long a, long b, long c, long d, long e, long f)
{
    if (number != SYS_sched_yield)
        return real_call(number, a, b, c, d, e, f);
    clock_ns += YIELD_TAKES_NS;
    if (++yields == yields_until_the_queue_drains)
        note_return(other_waiter);
    if (others_keep_coming)
        note_displacement(&queue, &(struct thread){.holds = 0});
    return 0;
}

// The caller has given up its processor in a queue, and now holds the mutex.
static struct thread *after_a_wait(bool with_company, unsigned drains_after)
{
    struct thread *self = this_thread();
    queue = (struct instance){0};
    self->takes_turns = false;
    if (with_company)
        other_waiter = note_displacement(&queue, &(struct thread){.holds = 0});
    note_return(note_displacement(&queue, self));
    note_hold(self);
    yields = 0;
    yields_until_the_queue_drains = drains_after;
    return self;
}

static void it_yields_until_the_queue_has_drained(void **state)
{
    (void)state;
    note_release(after_a_wait(true, 3));
    assert_int_equal(yields, 3);
}

static void it_gives_up_on_a_queue_that_moves_but_never_drains(void **state)
{
    (void)state;
    struct thread *self = after_a_wait(true, 0);
    others_keep_coming = true;
    note_release(self);
    others_keep_coming = false;
    assert_int_equal(yields, COURTESY_NS / YIELD_TAKES_NS);
}

static void it_soon_gives_up_on_a_queue_that_stands_still(void **state)
{
    (void)state;
    note_release(after_a_wait(true, 0));
    assert_int_equal(yields, STANDSTILL_YIELDS);
}

static void it_keeps_a_processor_that_no_waiter_needs(void **state)
{
    (void)state;
    note_release(after_a_wait(false, 0));
    assert_int_equal(yields, 0);
}

static void it_waits_until_it_holds_nothing(void **state)
{
    (void)state;
    struct thread *self = after_a_wait(true, 1);
    note_hold(self);
    note_release(self);
    assert_int_equal(yields, 0);
    note_release(self);
    assert_int_equal(yields, 1);
}

static void only_the_park_policy_steps_aside(void **state)
{
    (void)state;
    for (enum wait_policy policy = WAIT_YIELD; policy <= WAIT_SPIN; policy++) {
        wait_settings.policy = policy;
        note_release(after_a_wait(true, 1));
        wait_settings.policy = WAIT_PARK;
        assert_int_equal(yields, 0);
    }
}

static void it_stops_taking_turns_once_nobody_takes_the_other(void **state)
{
    (void)state;
    struct thread *self = after_a_wait(true, 1);
    for (unsigned release = 0; release < 100 * TURN_LOOK_RELEASES; release++) {
        note_release(self);
        clock_ns += TURN_NS / TURN_LOOK_RELEASES;
        note_hold(self);
    }
    forget_hold(self);
    assert_int_equal(yields, 2);
}

int main(void)
{
    mutex_start(WAIT_PARK, false);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_yields_until_the_queue_has_drained),
        cmocka_unit_test(it_gives_up_on_a_queue_that_moves_but_never_drains),
        cmocka_unit_test(it_soon_gives_up_on_a_queue_that_stands_still),
        cmocka_unit_test(it_keeps_a_processor_that_no_waiter_needs),
        cmocka_unit_test(it_waits_until_it_holds_nothing),
        cmocka_unit_test(only_the_park_policy_steps_aside),
        cmocka_unit_test(it_stops_taking_turns_once_nobody_takes_the_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
