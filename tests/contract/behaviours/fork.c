// The child of a fork has the parent's mutexes and none of its other threads.
#include "tests/contract/support/support.h"

static void unlock_and_use(void *mutex)
{
    struct task *waiter = spawn_blocked(pass, mutex);
    OK(unlock(mutex));
    OK(join(waiter));
    use_often(mutex);
    in_threads(3, pass, mutex);
}

static void child_unlocks(pthread_mutex_t *mutex)
{
    OK(lock(mutex));
    struct task *waiters[] = {spawn_blocked(pass, mutex), spawn_blocked(pass, mutex)};
    in_child(unlock_and_use, mutex);
    OK(unlock(mutex));
    OK(join(waiters[0]));
    OK(join(waiters[1]));
}

BEHAVIOUR(fork, child_unlocks_an_unchecked_mutex_and_skips_the_lost_waiters)
{
    for_each_mutex(UNCHECKED, child_unlocks);
}

static void fail_to_unlock(void *mutex)
{
    CHECK_EQUAL(unlock(mutex), EPERM);
    CHECK_EQUAL(trylock(mutex), EBUSY);
    OK(pthread_mutex_init(mutex, NULL));
    OK(pass(mutex));
}

static void child_is_not_the_owner(pthread_mutex_t *mutex)
{
    OK(lock(mutex));
    in_child(fail_to_unlock, mutex);
    OK(unlock(mutex));
}

BEHAVIOUR(fork, child_does_not_own_a_checked_mutex)
{
    for_each_mutex(CHECKED, child_is_not_the_owner);
}

static pthread_mutex_t awaited = PTHREAD_MUTEX_INITIALIZER;
static volatile pid_t handlers_child = -1;

static void fork_and_return_in_both(int signal)
{
    (void)signal;
    handlers_child = fork_child();
    if (handlers_child == 0)
        OK(unlock(&awaited));
}

static int pass_in_both(void *mutex)
{
    OK(lock(mutex));
    CHECK_EQUAL(trylock(mutex), EBUSY);
    OK(unlock(mutex));
    if (handlers_child == 0)
        _exit(pass(mutex));
    return 0;
}

// It is first in line, or behind threads that the child does not have.
BEHAVIOUR(fork, child_of_a_handler_returns_into_the_interrupted_lock)
{
    on_signal(SIGUSR1, fork_and_return_in_both);
    for (int forker = 0; forker < 3; forker++) {
        struct task *waiters[3];
        handlers_child = -1;
        OK(lock(&awaited));
        for (int i = 0; i < 3; i++)
            waiters[i] = spawn_blocked(pass_in_both, &awaited);
        OK(pthread_kill(waiters[forker]->thread, SIGUSR1));
        while (handlers_child < 0)
            nap();
        CHECK_EQUAL(status_of_child(handlers_child), 0);
        OK(unlock(&awaited));
        for (int i = 0; i < 3; i++)
            OK(join(waiters[i]));
    }
}

static struct counter counter = {PTHREAD_MUTEX_INITIALIZER, 20, 0};
static atomic_bool stop;

static int count_until_stopped(void *unused)
{
    (void)unused;
    while (!stop)
        count_up(&counter);
    return 0;
}

static void count_on(void *unused)
{
    (void)unused;
    long before = counter.value;
    in_threads(2, count_up, &counter);
    CHECK_EQUAL(counter.value, before + 2 * counter.rounds);
}

static void fork_amid_contention(void (*in_the_child)(void *))
{
    struct task *tasks[] = {spawn(count_until_stopped, NULL), spawn(count_until_stopped, NULL)};
    for (int i = 0; i < 8; i++)
        in_child(in_the_child, NULL);
    stop = true;
    OK(join(tasks[0]));
    OK(join(tasks[1]));
}

static void lock_counter(void)
{
    OK(lock(&counter.mutex));
}

static void unlock_counter(void)
{
    OK(unlock(&counter.mutex));
}

BEHAVIOUR(fork, handlers_carry_a_contended_mutex_into_the_child)
{
    OK(pthread_atfork(lock_counter, unlock_counter, unlock_counter));
    fork_amid_contention(count_on);
}

static void seize_and_count_on(void *unused)
{
    int error = trylock(&counter.mutex);
    CHECK(error == 0 || error == EBUSY);
    unlock_counter();
    count_on(unused);
}

BEHAVIOUR(fork, child_never_waits_for_a_thread_that_was_half_way_in)
{
    fork_amid_contention(seize_and_count_on);
}

static void wait_and_signal(void *argument)
{
    struct monitor *monitor = argument;
    OK(pthread_cond_init(&monitor->condition, NULL));
    struct task *waiter = spawn_waiter(monitor);
    OK(give_token(monitor));
    OK(join(waiter));
}

BEHAVIOUR(fork, lost_condition_waiter_takes_no_signal)
{
    struct monitor monitor = MONITOR_INITIALIZER;
    struct task *waiter = spawn_waiter(&monitor);
    in_child(wait_and_signal, &monitor);
    OK(give_token(&monitor));
    OK(join(waiter));
}

// These two need MADV_WIPEONFORK, which an emulator may ignore.
BEHAVIOUR(bare_fork, child_skips_the_lost_waiters)
{
    lock_counter();
    spawn_blocked(pass, &counter.mutex);
    spawn_blocked(pass, &counter.mutex);
    pid_t child = _Fork();
    if (child == 0) {
        unlock_counter();
        use_often(&counter.mutex);
        _exit(0);
    }
    OK(status_of_child(child));
}

BEHAVIOUR(bare_fork, child_does_not_own_a_checked_mutex)
{
    pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
    OK(lock(&mutex));
    pid_t child = _Fork();
    if (child == 0)
        _exit(unlock(&mutex));
    CHECK_EQUAL(status_of_child(child), EPERM);
}
