// Waiters for a mutex are stopped, and the others go on using that mutex.
#include "tests/contract/support/support.h"

enum { RIVALS = 3, STOPS = 20 };

static struct counter counter = {PTHREAD_MUTEX_INITIALIZER, 1, 0};
static pthread_mutex_t *const mutex = &counter.mutex;

// Whether they get past a stopped thread depends on the lock, but they must come back.
static void check_that_tries_return(void)
{
    int error = try_to_pass(mutex);
    CHECK(error == 0 || error == EBUSY);
    error = pass_within_a_moment(mutex);
    CHECK(error == 0 || error == ETIMEDOUT);
}

// Long enough for the head of a fast- lock's queue to lose its patience.
static void let_waiters_settle(void)
{
    usleep(5 * MOMENT_US);
}

BEHAVIOUR(stopped, waiter_holds_up_no_try_or_timed_lock)
{
    OK(lock(mutex));
    struct task *waiter = spawn_blocked(pass, mutex);
    let_waiters_settle();
    suspend(waiter);
    CHECK_EQUAL(elsewhere(trylock, mutex), EBUSY);
    OK(unlock(mutex));
    check_that_tries_return();
    resume();
    OK(join(waiter));
}

static pthread_mutex_t handlers_mutex = PTHREAD_MUTEX_INITIALIZER;
static atomic_int handlers_begun;

static void pass_in_handler(int signal)
{
    (void)signal;
    handlers_begun++;
    OK(pass(&handlers_mutex));
}

// Trying against the lock order is how std::lock avoids a deadlock.
BEHAVIOUR(stopped, waiter_whose_handler_waits_for_us_holds_up_no_try)
{
    on_signal(SIGUSR1, pass_in_handler);
    OK(lock(mutex));
    OK(lock(&handlers_mutex));
    struct task *waiter = spawn_blocked(pass, mutex);
    let_waiters_settle();
    OK(pthread_kill(waiter->thread, SIGUSR1));
    await_count(&handlers_begun, 1);
    OK(unlock(mutex));
    check_that_tries_return();
    OK(unlock(&handlers_mutex));
    OK(join(waiter));
}

static atomic_bool finished;
static atomic_long counted;

static int keep_counting(void *unused)
{
    (void)unused;
    for (; !finished; counted++) {
        OK(count_up(&counter));
        int error = try_to_pass(mutex);
        CHECK(error == 0 || error == EBUSY);
    }
    return 0;
}

static void stop_rivals_again_and_again(bool holding_the_mutex, void (*meanwhile)(void))
{
    struct task *rivals[RIVALS];
    for (int i = 0; i < RIVALS; i++)
        rivals[i] = spawn(keep_counting, NULL);
    for (int round = 0; round < STOPS; round++) {
        nap();
        if (holding_the_mutex)
            OK(lock(mutex));
        for (int i = 0; i < RIVALS; i++)
            suspend(rivals[(round + i) % RIVALS]);
        if (holding_the_mutex)
            OK(unlock(mutex));
        meanwhile();
        resume();
    }
    finished = true;
    for (int i = 0; i < RIVALS; i++)
        OK(join(rivals[i]));
    CHECK_EQUAL(counter.value, counted);
}

BEHAVIOUR(stopped, rivals_at_any_instruction_hold_up_no_try_or_timed_lock)
{
    stop_rivals_again_and_again(false, check_that_tries_return);
}

static void count_once(void)
{
    OK(count_up(&counter));
    counted++;
}

static void rivals_at_any_instruction_are_passed(void)
{
    stop_rivals_again_and_again(true, count_once);
}

// So often that a delay for each call, and not just the first, would be a time-out.
static int count_often(void *unused)
{
    (void)unused;
    for (int i = 0; i < 10000; i++)
        count_once();
    return 0;
}

static int try_until_it_works(void *unused)
{
    (void)unused;
    while (try_to_pass(mutex) != 0)
        nap();
    return 0;
}

static void whole_queue_is_passed(void)
{
    action *const ways[] = {pass, pass_within_ages, try_until_it_works};
    for (size_t way = 0; way < COUNT_OF(ways); way++) {
        struct task *waiters[RIVALS];
        use_often(mutex);
        OK(lock(mutex));
        for (int i = 0; i < RIVALS; i++)
            waiters[i] = spawn_blocked((way + i) % 2 ? pass_within_ages : pass, mutex);
        let_waiters_settle();
        for (int i = 0; i < RIVALS; i++)
            suspend(waiters[i]);
        OK(unlock(mutex));
        OK(ways[way](mutex));
        in_threads(RIVALS, count_often, NULL);
        resume();
        for (int i = 0; i < RIVALS; i++)
            OK(join(waiters[i]));
    }
    CHECK_EQUAL(counter.value, counted);
}

static void waiter_is_passed_by_those_asleep_behind_it(void)
{
    for (int stopped = 0; stopped < RIVALS; stopped++) {
        struct task *waiters[RIVALS];
        OK(lock(mutex));
        for (int i = 0; i < RIVALS; i++)
            waiters[i] = spawn_blocked(pass, mutex);
        let_waiters_settle();
        suspend(waiters[stopped]);
        OK(unlock(mutex));
        for (int i = 0; i < RIVALS; i++)
            if (i != stopped)
                OK(join(waiters[i]));
        resume();
        OK(join(waiters[stopped]));
    }
}

static void waiter_on_its_way_back_from_a_condition_is_passed(void)
{
    struct monitor monitor = MONITOR_INITIALIZER;
    struct task *waiter = spawn_waiter(&monitor);
    OK(lock(&monitor.mutex));
    monitor.tokens++;
    OK(pthread_cond_signal(&monitor.condition));
    let_waiters_settle();
    suspend(waiter);
    OK(unlock(&monitor.mutex));
    OK(pass(&monitor.mutex));
    resume();
    OK(join(waiter));
}

static void count_in_handler(int signal)
{
    (void)signal;
    handlers_begun++;
    count_once();
}

BEHAVIOUR(stopped, waiter_is_passed_by_its_own_handler)
{
    on_signal(SIGUSR1, count_in_handler);
    OK(lock(mutex));
    struct task *waiter = spawn_blocked(pass, mutex);
    OK(pthread_kill(waiter->thread, SIGUSR1));
    await_count(&handlers_begun, 1);
    await_blocked(waiter);
    CHECK_EQUAL(counter.value, 0);
    OK(unlock(mutex));
    OK(join(waiter));
    CHECK_EQUAL(counter.value, 1);
}

#define ADD(name) add_behaviour("stopped." #name, name)

__attribute__((constructor)) static void add_what_plain_locks_do_not_promise(void)
{
    if (!stopped_waiters_are_passed())
        return;
    ADD(rivals_at_any_instruction_are_passed);
    ADD(whole_queue_is_passed);
    ADD(waiter_is_passed_by_those_asleep_behind_it);
    ADD(waiter_on_its_way_back_from_a_condition_is_passed);
}

enum { AUDIENCE = 16 };

static struct monitor stage = MONITOR_INITIALIZER;
static struct task *_Atomic broadcaster;
static atomic_int woken;

static int broadcast_and_stay(void *unused)
{
    (void)unused;
    while (!broadcaster)
        nap();
    OK(pthread_cond_broadcast(&stage.condition));
    await_count(&woken, AUDIENCE + 1);
    return 0;
}

static int stop_the_broadcaster_if_first(void *unused)
{
    (void)unused;
    OK(take_token(&stage));
    if (woken++ == 0)
        suspend(broadcaster);
    return 0;
}

BEHAVIOUR(stopped, broadcaster_that_has_woken_one_waiter_leaves_none_asleep)
{
    struct task *audience[AUDIENCE];
    keep_to_one_core();
    for (int i = 0; i < AUDIENCE; i++)
        audience[i] = spawn(stop_the_broadcaster_if_first, NULL);
    await_count(&stage.arrivals, AUDIENCE);
    OK(lock(&stage.mutex));
    stage.tokens = AUDIENCE;
    OK(unlock(&stage.mutex));
    let_waiters_settle();
    broadcaster = spawn(broadcast_and_stay, NULL);
    for (int i = 0; i < AUDIENCE; i++)
        OK(join(audience[i]));
    woken++;
    resume();
    OK(join(broadcaster));
}
