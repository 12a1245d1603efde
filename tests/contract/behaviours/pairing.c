// The mutexes that stay with glibc, and every pairing of a mutex with a condition variable.
#include "tests/contract/support/support.h"

#include <dlfcn.h>
#include <stdio.h>

static const struct flavour {
    const char *name;
    int (*set)(pthread_mutexattr_t *, int);
    int value;
    bool stays_with_glibc;
} flavours[] = {
    {"normal", pthread_mutexattr_settype, PTHREAD_MUTEX_NORMAL, false},
    {"errorcheck", pthread_mutexattr_settype, PTHREAD_MUTEX_ERRORCHECK, false},
    {"process-shared", pthread_mutexattr_setpshared, PTHREAD_PROCESS_SHARED, true},
    {"inheriting", pthread_mutexattr_setprotocol, PTHREAD_PRIO_INHERIT, true},
    {"robust", pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST, true},
};

BEHAVIOUR(pairing, ordinary_mutexes_are_replaced_and_the_others_are_not)
{
    for (const struct flavour *flavour = flavours; flavour < flavours + COUNT_OF(flavours);
         flavour++) {
        in_case(flavour->name);
        pthread_mutex_t mutex;
        init_with(&mutex, flavour->set, flavour->value);
        OK(lock(&mutex));
        bool glibc_took_it = !is_held_by_doorway(&mutex);
        CHECK_EQUAL(glibc_took_it, flavour->stays_with_glibc || !mutexes_are_replaced());
        CHECK_EQUAL(elsewhere(trylock, &mutex), EBUSY);
        CHECK_EQUAL(elsewhere(pass_within_a_moment, &mutex), ETIMEDOUT);
        OK(unlock(&mutex));
        OK(pthread_mutex_destroy(&mutex));
    }
}

// Whether it can be locked depends on the caller's scheduling policy and privileges.
BEHAVIOUR(pairing, priority_ceiling_gives_what_glibc_gives)
{
    action *glibc_lock = (action *)dlsym(dlopen("libc.so.6", RTLD_NOW), "pthread_mutex_lock");
    pthread_mutex_t mutexes[2];
    int errors[2];
    for (int i = 0; i < 2; i++) {
        init_with(&mutexes[i], pthread_mutexattr_setprotocol, PTHREAD_PRIO_PROTECT);
        errors[i] = elsewhere(i ? glibc_lock : lock, &mutexes[i]);
    }
    CHECK_EQUAL(errors[0], errors[1]);
    CHECK_EQUAL(mutexes[0].__data.__lock, mutexes[1].__data.__lock);
}

static void for_each_pairing(void (*test)(struct monitor *))
{
    static char name[64];
    for (size_t i = 0; i < COUNT_OF(flavours); i++) {
        for (int shared = 0; shared < 2; shared++) {
            snprintf(name, sizeof name, "%s mutex, %s variable", flavours[i].name,
                     shared ? "shared" : "private");
            in_case(name);
            struct monitor monitor = {0};
            init_with(&monitor.mutex, flavours[i].set, flavours[i].value);
            init_condition_with(&monitor.condition, pthread_condattr_setpshared,
                                shared ? PTHREAD_PROCESS_SHARED : PTHREAD_PROCESS_PRIVATE);
            test(&monitor);
            OK(pthread_cond_destroy(&monitor.condition));
            OK(pthread_mutex_destroy(&monitor.mutex));
        }
    }
}

static void wakes_and_times_out(struct monitor *monitor)
{
    struct task *waiters[3];
    for (size_t i = 0; i < COUNT_OF(waiters); i++)
        waiters[i] = spawn_waiter(monitor);
    OK(give_token(monitor));
    OK(lock(&monitor->mutex));
    monitor->tokens += 2;
    OK(pthread_cond_broadcast(&monitor->condition));
    struct timespec deadline = from_now(CLOCK_REALTIME, MOMENT_US);
    CHECK_EQUAL(pthread_cond_timedwait(&monitor->condition, &monitor->mutex, &deadline), ETIMEDOUT);
    OK(unlock(&monitor->mutex));
    for (size_t i = 0; i < COUNT_OF(waiters); i++)
        OK(join(waiters[i]));
}

BEHAVIOUR(pairing, every_pairing_wakes_and_times_out)
{
    for_each_pairing(wakes_and_times_out);
}

static void cancels(struct monitor *monitor)
{
    struct task *cancelled = spawn_waiter(monitor);
    struct task *other = spawn_waiter(monitor);
    OK(pthread_cancel(cancelled->thread));
    CHECK_EQUAL(join(cancelled), CANCELLED);
    OK(give_token(monitor));
    OK(join(other));
}

BEHAVIOUR(pairing, every_pairing_can_be_cancelled)
{
    for_each_pairing(cancels);
}

static void is_busy(struct monitor *monitor)
{
    enum { KIND_ROBUST = 16 }; // glibc does not check those
    struct task *waiter = spawn_waiter(monitor);
    if (!(monitor->mutex.__data.__kind & KIND_ROBUST))
        CHECK_EQUAL(pthread_mutex_destroy(&monitor->mutex), EBUSY);
    OK(give_token(monitor));
    OK(join(waiter));
}

BEHAVIOUR(pairing, destroy_is_busy_while_a_condition_waiter_uses_the_mutex)
{
    for_each_pairing(is_busy);
}

BEHAVIOUR(robust, dead_owner_is_reported)
{
    pthread_mutex_t mutex;
    init_with(&mutex, pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST);
    OK(elsewhere(lock, &mutex));
    CHECK_EQUAL(lock(&mutex), EOWNERDEAD);
    OK(pthread_mutex_consistent(&mutex));
    OK(unlock(&mutex));
    OK(elsewhere(lock, &mutex));
    CHECK_EQUAL(trylock(&mutex), EOWNERDEAD);
    OK(unlock(&mutex));
    CHECK_EQUAL(lock(&mutex), ENOTRECOVERABLE);
}

static int signal_and_die(void *argument)
{
    struct monitor *monitor = argument;
    OK(lock(&monitor->mutex));
    return pthread_cond_signal(&monitor->condition);
}

BEHAVIOUR(robust, dead_owner_is_reported_through_a_wait)
{
    for (int shared = 0; shared < 2; shared++) {
        struct monitor monitor = {0};
        init_with(&monitor.mutex, pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST);
        init_condition_with(&monitor.condition, pthread_condattr_setpshared, shared);
        struct task *waiter = spawn_waiter(&monitor);
        OK(elsewhere(signal_and_die, &monitor));
        CHECK_EQUAL(join(waiter), EOWNERDEAD);
    }
}
