// Hosts that restrict themselves, or run at real-time priorities.
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

#include <dlfcn.h>
#include <libgen.h>
#include <sched.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/syscall.h>

BEHAVIOUR(sandbox, signalling_nobody_costs_no_system_call)
{
    struct monitor monitor = MONITOR_INITIALIZER;
    struct task *waiter = spawn_waiter(&monitor);
    OK(give_token(&monitor));
    OK(join(waiter));

    allow_only_exit();
    OK(pthread_cond_signal(&monitor.condition));
    OK(pthread_cond_broadcast(&monitor.condition));
}

BEHAVIOUR(sandbox, little_address_space_is_needed)
{
    rlim_t limit = address_space_bytes() + (8 << 20);
    OK(setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}));
    count_in_threads(4, 200);
}

static struct counter counter = {PTHREAD_MUTEX_INITIALIZER, 1, 0};
static struct monitor monitor = MONITOR_INITIALIZER;
static atomic_bool stop;

static int use_everything(void *unused)
{
    (void)unused;
    int error = try_to_pass(&counter.mutex);
    CHECK(error == 0 || error == EBUSY);
    OK(count_up(&counter));
    OK(give_token(&monitor));
    return take_token(&monitor);
}

static int use_everything_until_stopped(void *unused)
{
    while (!stop)
        OK(use_everything(unused));
    return 0;
}

#define OUR_OWN_CALLS SYS_sched_yield, SYS_exit, SYS_exit_group

static void allow_only_documented_calls(void)
{
    const int calls[] = {LOCK_CALLS, OUR_OWN_CALLS};
    const int calls_with_routes[] = {LOCK_CALLS, ROUTE_CALLS, OUR_OWN_CALLS};
    if (getenv("DOORWAY_ROUTES"))
        allow_only(calls_with_routes, COUNT_OF(calls_with_routes));
    else
        allow_only(calls, COUNT_OF(calls));
}

static int use_everything_in_a_sandbox(void *held)
{
    allow_only_documented_calls();
    CHECK_EQUAL(pass_within_a_moment(held), ETIMEDOUT);
    static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
    for (int round = 0; round < 200; round++) {
        OK(use_everything(NULL));
        OK(round % 50 ? read_once(&rwlock) : write_once(&rwlock));
    }

    struct monitor own = MONITOR_INITIALIZER;
    struct timespec deadline = from_now(CLOCK_REALTIME, MOMENT_US);
    use_often(&own.mutex);
    OK(lock(&own.mutex));
    CHECK_EQUAL(pthread_cond_timedwait(&own.condition, &own.mutex, &deadline), ETIMEDOUT);
    OK(unlock(&own.mutex));
    OK(pthread_cond_destroy(&own.condition));
    return pthread_mutex_destroy(&own.mutex);
}

BEHAVIOUR(sandbox, documented_system_calls_are_enough)
{
    pthread_mutex_t held = PTHREAD_MUTEX_INITIALIZER;
    use_often(&held);
    OK(lock(&held));
    in_threads(8, use_everything_in_a_sandbox, &held);
    OK(use_everything_in_a_sandbox(&held));
}

// A profile names the plugin by its full path, which the loader does not know.
BEHAVIOUR(sandbox, documented_system_calls_are_enough_for_a_plugin)
{
    char path[] = LOCKER_LIBRARY;
    OK(chdir(dirname(path)));
    action *pass_in_plugin =
        (action *)dlsym(dlopen("./libcontract_locker.so", RTLD_NOW), "pass_own_mutex");
    CHECK(pass_in_plugin);
    allow_only_documented_calls();
    OK(pass_in_plugin(NULL));
}

// We preempt the other thread at any instruction, and it runs again only if we sleep.
BEHAVIOUR(realtime, urgent_thread_lets_a_preempted_one_finish)
{
    keep_to_one_core();
    struct task *humble = spawn(use_everything_until_stopped, NULL);
    int error = pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){1});
    if (error == EPERM)
        puts("real-time priority is not permitted here: the next behaviour ran without it");
    else
        OK(error);
    for (int round = 0; round < 100; round++) {
        nap();
        OK(use_everything(NULL));
    }
    stop = true;
    OK(join(humble));
}
