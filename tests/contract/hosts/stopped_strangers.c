// A thread that is stopped at any instruction holds up nobody who uses other objects.
#include "tests/contract/support/support.h"

enum { STOPS = 24, VARIABLES = 2048 };

static atomic_bool finished;

static void use_briefly(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    CHECK_EQUAL(pthread_cond_timedwait(condition, mutex, &(struct timespec){-1, 0}), ETIMEDOUT);
    OK(pthread_cond_signal(condition));
    OK(pthread_cond_broadcast(condition));
}

// So many that any table behind them has one in every slot.
static void use_many_variables(void)
{
    static pthread_cond_t conditions[VARIABLES];
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    OK(lock(&mutex));
    for (int i = 0; i < VARIABLES; i++)
        use_briefly(&conditions[i], &mutex);
    OK(unlock(&mutex));
}

// A new thread takes an index, sleeps on a variable, and queues for a mutex.
static void meet_a_new_thread(void)
{
    struct monitor monitor = MONITOR_INITIALIZER;
    struct task *waiter = spawn_waiter(&monitor);
    OK(lock(&monitor.mutex));
    struct task *giver = spawn_blocked(give_token, &monitor);
    OK(unlock(&monitor.mutex));
    OK(join(giver));
    OK(join(waiter));
}

static void stop_two_again_and_again(action *work, void *argument, void (*meanwhile)(void))
{
    struct task *strangers[] = {spawn(work, argument), spawn(work, argument)};
    await_count(&strangers[0]->id, 1);
    await_count(&strangers[1]->id, 1);
    for (int round = 0; round < STOPS; round++) {
        nap();
        suspend(strangers[0]);
        suspend(strangers[1]);
        meanwhile();
        resume();
    }
    finished = true;
    OK(join(strangers[0]));
    OK(join(strangers[1]));
}

static int keep_using_a_variable(void *unused)
{
    (void)unused;
    struct monitor own = MONITOR_INITIALIZER;
    OK(lock(&own.mutex));
    while (!finished)
        use_briefly(&own.condition, &own.mutex);
    return unlock(&own.mutex);
}

BEHAVIOUR(stopped, user_of_one_variable_holds_up_no_other_variable)
{
    stop_two_again_and_again(keep_using_a_variable, NULL, use_many_variables);
}

static int keep_passing_tokens(void *monitor)
{
    while (!finished) {
        OK(give_token(monitor));
        OK(take_token(monitor));
        OK(pass(&(pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER));
    }
    return 0;
}

BEHAVIOUR(stopped, rivals_for_one_mutex_hold_up_no_other_mutex)
{
    struct monitor theirs = MONITOR_INITIALIZER;
    stop_two_again_and_again(keep_passing_tokens, &theirs, meet_a_new_thread);
}

static int stop_around_the_first_lock(void *delay_ns)
{
    timer_t timer = suspend_self_in(*(long *)delay_ns);
    OK(pass(&(pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER));
    while (!finished)
        nap();
    return timer_delete(timer);
}

BEHAVIOUR(stopped, thread_in_its_first_call_holds_up_no_other_thread)
{
    for (long delay_ns = 1000; delay_ns < 100000; delay_ns += delay_ns / 4) {
        finished = false;
        struct task *newborn = spawn(stop_around_the_first_lock, &delay_ns);
        await_suspension();
        meet_a_new_thread();
        finished = true;
        resume();
        OK(join(newborn));
    }
}
