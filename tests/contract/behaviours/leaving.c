// A signal handler leaves a wait by longjmp, as an interpreter's does on Ctrl-C.
#include "tests/contract/support/support.h"

#include <setjmp.h>
#include <stdio.h>
#include <threads.h>

static int wait_plainly(struct monitor *monitor)
{
    return pthread_cond_wait(&monitor->condition, &monitor->mutex);
}

static int wait_with_a_deadline(struct monitor *monitor)
{
    struct timespec deadline = from_now(CLOCK_REALTIME, AGES_US);
    return pthread_cond_timedwait(&monitor->condition, &monitor->mutex, &deadline);
}

static int wait_by_a_clock(struct monitor *monitor)
{
    struct timespec deadline = from_now(CLOCK_MONOTONIC, AGES_US);
    return pthread_cond_clockwait(&monitor->condition, &monitor->mutex, CLOCK_MONOTONIC, &deadline);
}

static int wait_in_c11(struct monitor *monitor)
{
    return cnd_wait((cnd_t *)&monitor->condition, (mtx_t *)&monitor->mutex);
}

static int wait_in_c11_with_a_deadline(struct monitor *monitor)
{
    struct timespec deadline = from_now(CLOCK_REALTIME, AGES_US);
    return cnd_timedwait((cnd_t *)&monitor->condition, (mtx_t *)&monitor->mutex, &deadline);
}

static int (*const waits[])(struct monitor *) = {
    wait_plainly, wait_with_a_deadline, wait_by_a_clock, wait_in_c11, wait_in_c11_with_a_deadline};

static int (*chosen_wait)(struct monitor *);
static sigjmp_buf before_the_wait;
static atomic_int handlers_begun;

static void jump_back(int signal)
{
    handlers_begun++;
    siglongjmp(before_the_wait, signal);
}

// It covers the frames that the jump left, and sees whether anything still uses them.
__attribute__((noinline)) static void signal_over_dead_frames(pthread_cond_t *condition)
{
    volatile char cover[8192];
    for (size_t i = 0; i < sizeof cover; i++)
        cover[i] = 'x';
    OK(pthread_cond_signal(condition));
    for (size_t i = 0; i < sizeof cover; i++)
        CHECK_EQUAL(cover[i], 'x');
}

// After the jump it gives a token, which must go to the other waiter.
static int wait_until_the_jump(void *argument)
{
    struct monitor *monitor = argument;
    OK(lock(&monitor->mutex));
    if (sigsetjmp(before_the_wait, true) == 0) {
        monitor->arrivals++;
        for (;;)
            OK(chosen_wait(monitor));
    }
    CHECK_EQUAL(elsewhere(trylock, &monitor->mutex), EBUSY);
    monitor->tokens++;
    signal_over_dead_frames(&monitor->condition);
    OK(unlock(&monitor->mutex));
    pthread_exit(NULL); // runs any cleanup handler that was left behind
}

static void jump_out(struct monitor *monitor, bool while_the_mutex_is_held)
{
    monitor->arrivals = handlers_begun = 0;
    struct task *jumper = spawn(wait_until_the_jump, monitor);
    await_count(&monitor->arrivals, 1);
    OK(pass(&monitor->mutex));
    await_blocked(jumper);
    struct task *other = spawn_waiter(monitor);
    await_blocked(other);

    if (while_the_mutex_is_held)
        OK(lock(&monitor->mutex));
    OK(pthread_kill(jumper->thread, SIGUSR1));
    if (while_the_mutex_is_held) {
        await_count(&handlers_begun, 1);
        await_blocked(jumper);
        CHECK_EQUAL(monitor->tokens, 0);
        OK(unlock(&monitor->mutex));
    }
    OK(join(jumper));
    OK(join(other));
}

static void jump_out_of_every_wait(int (*set)(pthread_mutexattr_t *, int), int value)
{
    on_signal(SIGUSR1, jump_back);
    for (int shared = 0; shared < 2; shared++) {
        struct monitor monitor = {0};
        init_with(&monitor.mutex, set, value);
        init_condition_with(&monitor.condition, pthread_condattr_setpshared, shared);
        for (size_t i = 0; i < COUNT_OF(waits); i++) {
            static char name[64];
            snprintf(name, sizeof name, "wait %zu, %s variable", i, shared ? "shared" : "private");
            in_case(name);
            chosen_wait = waits[i];
            jump_out(&monitor, i % 2 == 0);
        }
        // Neither still counts the jumper as a user.
        OK(pthread_cond_destroy(&monitor.condition));
        OK(pthread_mutex_destroy(&monitor.mutex));
    }
}

BEHAVIOUR(leaving, longjmp_withdraws_the_waiter_and_retakes_a_normal_mutex)
{
    jump_out_of_every_wait(pthread_mutexattr_settype, PTHREAD_MUTEX_NORMAL);
}

BEHAVIOUR(leaving, longjmp_withdraws_the_waiter_and_retakes_a_recursive_mutex)
{
    jump_out_of_every_wait(pthread_mutexattr_settype, PTHREAD_MUTEX_RECURSIVE);
}

BEHAVIOUR(leaving, longjmp_withdraws_the_waiter_and_retakes_a_process_shared_mutex)
{
    jump_out_of_every_wait(pthread_mutexattr_setpshared, PTHREAD_PROCESS_SHARED);
}

static int pass_after_the_jump(void *mutex)
{
    if (sigsetjmp(before_the_wait, true) == 0)
        return lock(mutex) ? EINVAL : EDEADLK; // only the jump may end this wait
    return pass(mutex);
}

BEHAVIOUR(leaving, longjmp_withdraws_a_waiter_for_a_mutex)
{
    enum { WAITERS = 3 };
    on_signal(SIGUSR1, jump_back);
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    for (int jumper = 0; jumper < WAITERS; jumper++) {
        struct task *waiters[WAITERS];
        OK(lock(&mutex));
        for (int i = 0; i < WAITERS; i++)
            waiters[i] = spawn_blocked(i == jumper ? pass_after_the_jump : pass, &mutex);
        OK(pthread_kill(waiters[jumper]->thread, SIGUSR1));
        await_count(&handlers_begun, jumper + 1);
        OK(unlock(&mutex));
        for (int i = 0; i < WAITERS; i++)
            OK(join(waiters[i]));
    }
}
