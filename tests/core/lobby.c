#include "tests/core/unit.h"

#include "base/scheduler.h"
#include "base/sleepers.h"
#include "idmap/lobby.h"

#include <pthread.h>

static reg8 second_got_in;

static void *enter_and_leave(void *unused)
{
    uint32_t id = kernel_thread_id();
    unsigned cell = lobby_enter(id);
    store_release(&second_got_in, true);
    lobby_leave(cell);
    return unused;
}

static bool somebody_sleeps(void)
{
    for (size_t i = 0; i < sizeof sleepers / sizeof sleepers[0]; i++)
        if (load_relaxed(&sleepers[i]))
            return true;
    return false;
}

static void a_second_thread_waits_outside(void **state)
{
    (void)state;
    uint32_t id = kernel_thread_id();
    unsigned cell = lobby_enter(id);
    pthread_t second;
    assert_int_equal(pthread_create(&second, NULL, enter_and_leave, NULL), 0);
    while (!somebody_sleeps() && !load_acquire(&second_got_in))
        yield_processor();
    assert_false(load_acquire(&second_got_in));

    lobby_leave(cell);
    pthread_join(second, NULL);
    assert_true(load_acquire(&second_got_in));
}

int main(void)
{
    lobby_start();
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_second_thread_waits_outside)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
