// A thread whose retries keep failing offers its processor to the holder before it queues.
#include "tests/core/unit.h"

#include "mutex/mutex.h"
#include "mutex/retries.h"

#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

static struct mutex mutex;
static uint64_t clock_ns = 1, yield_takes_ns;
static unsigned pauses;

// The linker sends calls of now_ns, system_call and relax_processor to these three.
uint64_t read_clock(clockid_t clock) __asm__("__wrap_now_ns");
uint64_t read_clock(clockid_t clock)
{
    (void)clock;
    return clock_ns;
}

__typeof__(system_call) real_call __asm__("__real_system_call");
__typeof__(system_call) let_the_holder_run __asm__("__wrap_system_call");
long let_the_holder_run(long number, long a, long b, long c, long d, long e, long f)
{
    if (number == SYS_sched_yield) {
        clock_ns += yield_takes_ns;
        mutex_unlock(&mutex);
    }
    return real_call(number, a, b, c, d, e, f);
}

void count_pause(void) __asm__("__wrap_relax_processor");
void count_pause(void)
{
    pauses++;
}

static bool wins_from_a_preempted_holder(uint8_t doubt)
{
    struct thread *self = this_thread();
    self->doubt = doubt;
    store_relaxed(&mutex.held, self->thread_id + 1);
    return take_fast_soon(&mutex, self);
}

static void only_a_thread_in_doubt_yields(void **state)
{
    (void)state;
    assert_false(wins_from_a_preempted_holder(DOUBT_THRESHOLD - 1));
    assert_true(wins_from_a_preempted_holder(DOUBT_THRESHOLD));
}

static void the_spin_policy_never_yields(void **state)
{
    (void)state;
    wait_settings.policy = WAIT_SPIN;
    bool won = wins_from_a_preempted_holder(DOUBT_THRESHOLD);
    wait_settings.policy = WAIT_PARK;
    assert_false(won);
}

static void a_yield_that_loses_a_time_slice_is_not_soon_repeated(void **state)
{
    (void)state;
    yield_takes_ns = YIELD_LOST_NS + 1;
    assert_true(wins_from_a_preempted_holder(DOUBT_THRESHOLD));
    assert_false(wins_from_a_preempted_holder(DOUBT_THRESHOLD));
    clock_ns += YIELD_PENALTY * yield_takes_ns;
    assert_true(wins_from_a_preempted_holder(DOUBT_THRESHOLD));
}

static void a_suspended_process_soon_yields_again(void **state)
{
    (void)state;
    clock_ns += PENALTY_CAP_NS;
    yield_takes_ns = UINT64_C(3600) * 1000000000;
    assert_true(wins_from_a_preempted_holder(DOUBT_THRESHOLD));
    assert_false(wins_from_a_preempted_holder(DOUBT_THRESHOLD));
    clock_ns += PENALTY_CAP_NS;
    assert_true(wins_from_a_preempted_holder(DOUBT_THRESHOLD));
}

static void *claim_and_go_no_further(void *claimed)
{
    struct thread *self = this_thread();
    store_relaxed(&self->claims[0], claim_on(claimed, 0));
    store_release(&((struct mutex *)claimed)->shut, self->badge);
    pause();
    return NULL;
}

static void retries_behind_a_thread_that_was_preempted_on_its_way_in_are_no_longer(void **state)
{
    (void)state;
    static struct mutex claimed;
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, claim_and_go_no_further, &claimed), 0);
    while (!load_acquire(&claimed.shut))
        usleep(100);
    this_thread()->doubt = 0;
    pauses = 0;
    assert_false(take_fast_soon(&claimed, this_thread()));
    assert_in_range(pauses, 1, RETRY_BUDGET);
}

int main(void)
{
    mutex_start(WAIT_PARK, false);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_thread_in_doubt_yields),
        cmocka_unit_test(the_spin_policy_never_yields),
        cmocka_unit_test(a_yield_that_loses_a_time_slice_is_not_soon_repeated),
        cmocka_unit_test(a_suspended_process_soon_yields_again),
        cmocka_unit_test(retries_behind_a_thread_that_was_preempted_on_its_way_in_are_no_longer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
