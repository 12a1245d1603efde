// Properties of the algorithms under seeded schedules. A failure names the seed.
#include "tests/api/interleave.h"

#include "tests/core/unit.h"

#include "idmap/grid.h"
#include "locks/l_exclusion.h"
#include "locks/table.h"
#include "locks/timestamps.h"

#include "locks/bounded_bakery.c" // NOLINT(bugprone-suspicious-include): to read its numbers

#include <stdlib.h>
#include <string.h>

enum { PASSAGES = 12 };

// One schedule, and the worst that its threads saw.
static struct trial {
    unsigned n;
    unsigned seed;
    unsigned inside, most_inside;
    unsigned most_overtaken;
    unsigned highest_number;
} trial;

static void run_trial(unsigned n, unsigned seed, void (*body)(unsigned index))
{
    trial = (struct trial){.n = n, .seed = seed};
    interleave(n, seed, body);
}

static void note(unsigned *highest, unsigned value)
{
    if (value > *highest)
        *highest = value;
}

static void expect_at_most(const char *what, unsigned value, unsigned bound)
{
    if (value > bound)
        fail_msg("%u threads, seed %u: %s is %u, above %u", trial.n, trial.seed, what, value,
                 bound);
}

static void stay_inside(void)
{
    note(&trial.most_inside, ++trial.inside);
    for (unsigned steps = random_below(100); steps > 0; steps--)
        maybe_switch();
    trial.inside--;
}

static const struct algorithm *algorithm;
static void *lock_state;
static reg64 census;

static void run_lock(unsigned n, unsigned seed, void (*body)(unsigned index))
{
    lock_state = calloc(1, state_size(algorithm, COROUTINE_LIMIT));
    poke(&census, 0);
    run_trial(n, seed, body);
    free(lock_state);
    expect_at_most("the number inside", trial.most_inside, 1);
}

// Raises n, as a thread does before its first step.
static struct caller arrive(unsigned index, struct waiter *waiter)
{
    if (peek(&census) <= index)
        poke(&census, index + 1);
    return (struct caller){index, &census, waiter};
}

static const reg32 never = {0};
static const reg32 at_once = {1};

static void take_numbers(unsigned index)
{
    const reg32 *const patience[] = {NULL, NULL, &never, &at_once};
    struct customer *me = &((struct black_white *)lock_state)->customers[index];
    for (int passage = 0; passage < PASSAGES; passage++) {
        struct waiter waiter = {.quit_if_set = trial.seed % 2 ? patience[random_below(4)] : NULL};
        struct caller caller = arrive(index, &waiter);
        bool entered = algorithm->lock(lock_state, &caller);
        // Where nobody gives up, a fraction would mean that a number had been about to pass n.
        uint64_t round_up = trial.seed % 2 ? 0 : ONE_NUMBER - FRACTION;
        note(&trial.highest_number, (unsigned)((peek(&me->ticket) + round_up) / ONE_NUMBER));
        if (entered)
            stay_inside();
        (entered ? algorithm->unlock : algorithm->withdraw)(lock_state, &caller);
    }
}

static void no_bounded_bakery_number_exceeds_n(void **state)
{
    (void)state;
    algorithm = &bounded_bakery_algorithm;
    for (unsigned n = 1; n <= 8; n++) {
        unsigned highest = 0;
        for (unsigned seed = 0; seed < 24; seed++) {
            run_lock(n, seed, take_numbers);
            expect_at_most("a number", trial.highest_number, n);
            note(&highest, trial.highest_number);
        }
        assert_int_equal(highest, n);
    }
}

static struct waiter waiters[COROUTINE_LIMIT];
// For each waiter, the entries of each other thread since it first spun.
static unsigned overtaken[COROUTINE_LIMIT][COROUTINE_LIMIT];

static void keep_the_lock_busy(unsigned index)
{
    for (int passage = 0; passage < PASSAGES; passage++) {
        bool timed = trial.seed >> index & 1;
        waiters[index] = (struct waiter){.quit_if_set = timed ? &never : NULL};
        memset(overtaken[index], 0, sizeof overtaken[index]);
        struct caller caller = arrive(index, &waiters[index]);
        algorithm->lock(lock_state, &caller);
        wait_afresh(&waiters[index]);
        for (unsigned k = 0; k < trial.n; k++)
            if (waiters[k].spins_until_ns)
                note(&trial.most_overtaken, ++overtaken[k][index]);
        stay_inside();
        algorithm->unlock(lock_state, &caller);
    }
}

// Each seed is another mix of timed callers and plain ones.
static void a_queue_serves_timed_callers_under_steady_load(void **state)
{
    (void)state;
    const unsigned n = 4;
    for (const struct lock *lock = lock_table; lock->algorithm; lock++) {
        if (lock->fast || lock->algorithm->promise != PROMISE_FIRST_COME_FIRST_SERVED)
            continue;
        algorithm = lock->algorithm;
        for (unsigned seed = 0; seed < 4U << n; seed++) {
            run_lock(n, seed, keep_the_lock_busy);
            bool all_plain = seed % (1 << n) == 0;
            expect_at_most(lock->name, trial.most_overtaken, all_plain ? 1 : 2);
        }
    }
}

static struct l_exclusion exclusion;

static void share_places(unsigned index)
{
    for (int passage = 0; passage < PASSAGES; passage++) {
        struct waiter waiter = {.quit_if_set = random_below(4) ? NULL : &at_once};
        if (l_exclusion_enter(&exclusion, index, &waiter))
            stay_inside();
        l_exclusion_leave(&exclusion, index);
    }
}

static void l_threads_and_no_more_get_inside(void **state)
{
    (void)state;
    for (unsigned n = 2; n <= 6; n++) {
        for (unsigned l = 1; l <= n; l++) {
            unsigned most = 0;
            for (unsigned seed = 0; seed < 8; seed++) {
                struct l_exclusion_entry entries[COROUTINE_LIMIT] = {0};
                exclusion = (struct l_exclusion){n, l, entries};
                run_trial(n, seed, share_places);
                expect_at_most("the number inside", trial.most_inside, l);
                note(&most, trial.most_inside);
            }
            assert_int_equal(most, l);
        }
    }
}

static struct bouncer grid[GRID_CELLS(COROUTINE_LIMIT)];
static int stops[COROUTINE_LIMIT];

static void walk(unsigned index)
{
    stops[index] = grid_walk(grid, COROUTINE_LIMIT, index + 1);
}

static void k_visitors_stop_apart_within_a_triangle_of_side_k(void **state)
{
    (void)state;
    for (unsigned k = 1; k <= COROUTINE_LIMIT; k++) {
        for (unsigned seed = 0; seed < 200; seed++) {
            memset(grid, 0, sizeof grid);
            run_trial(k, seed, walk);
            unsigned visitors[GRID_CELLS(COROUTINE_LIMIT)] = {0};
            for (unsigned i = 0; i < k; i++) {
                expect_at_most("a cell", (unsigned)stops[i], k * (k + 1) / 2 - 1);
                expect_at_most("the number at one cell", ++visitors[stops[i]], 1);
            }
        }
    }
}

static void no_label_is_later_than_a_cycle(void **state)
{
    (void)state;
    reg64 labels[] = {{0}, {9}, {18}, {10}}; // in base 3: 000, 100, 200, 101
    assert_false(timestamp_take(labels, 4, 3));
    assert_int_equal(peek(&labels[3]), 10);
    assert_true(timestamp_take(labels, 4, 0)); // a member of the cycle ends it
    assert_true(timestamp_take(labels, 4, 3));
}

int main(void)
{
    wait_settings.policy = WAIT_SPIN;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_bounded_bakery_number_exceeds_n),
        cmocka_unit_test(a_queue_serves_timed_callers_under_steady_load),
        cmocka_unit_test(l_threads_and_no_more_get_inside),
        cmocka_unit_test(k_visitors_stop_apart_within_a_triangle_of_side_k),
        cmocka_unit_test(no_label_is_later_than_a_cycle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
