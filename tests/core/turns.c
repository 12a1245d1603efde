// A thread that overtakes a queue makes way for it, even if it never collides with anyone.
#include "tests/core/unit.h"

#include "mutex/mutex.h"
#include "mutex/retries.h"

#include <string.h>

enum { LOOKS = 5 };

static unsigned offers_to_yield;

// The linker sends calls of yield_each_turn here.
bool count_offer(const uint64_t *turn_began_ns) __asm__("__wrap_yield_each_turn");
bool count_offer(const uint64_t *turn_began_ns)
{
    (void)turn_began_ns;
    offers_to_yield++;
    return true;
}

// The queue is one of borrowers that never move, as if none of them got a processor.
static unsigned offers_while_overtaking(unsigned queue_length, bool as_the_preload_does)
{
    const struct lock *lock = find_lock(DEFAULT_LOCK, strlen(DEFAULT_LOCK));
    struct thread *self = this_thread();
    struct mutex mutex = {0};
    struct instance *queue = NULL;
    for (unsigned i = 0; i < queue_length; i++)
        queue = pool_borrow(&mutex, lock, &self->borrower, index_of(self));

    offers_to_yield = 0;
    for (unsigned i = 0; i < LOOKS * LOOK_BACK_TURNS; i++) {
        assert_true((as_the_preload_does && take_unbiased_unless_due(&mutex, self)) ||
                    mutex_lock(&mutex, lock, self, NULL));
        mutex_unlock(&mutex);
    }

    for (unsigned i = 0; i < queue_length; i++)
        pool_return(queue, lock, &self->borrower);
    return offers_to_yield;
}

static void a_long_queue_is_noticed_without_a_collision(void **state)
{
    (void)state;
    assert_int_equal(offers_while_overtaking(LONG_QUEUE, false), LOOKS);
    assert_int_equal(offers_while_overtaking(LONG_QUEUE, true), LOOKS);
}

static void a_short_queue_costs_no_yield(void **state)
{
    (void)state;
    assert_int_equal(offers_while_overtaking(0, true), 0);
    assert_int_equal(offers_while_overtaking(LONG_QUEUE - 1, true), 0);
}

int main(void)
{
    mutex_start(WAIT_PARK, false); // without membarrier, so that no bias forms
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_queue_is_noticed_without_a_collision),
        cmocka_unit_test(a_short_queue_costs_no_yield),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
