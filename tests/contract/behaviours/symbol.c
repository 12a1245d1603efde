// The names and versions that old programs were linked against.
#include "tests/contract/support/support.h"

#if defined(__x86_64__)
#define OLDEST "GLIBC_2.2.5"
#else
#define OLDEST "GLIBC_2.17"
#endif

// Declares old_NAME, which is the oldest version of the symbol PREFIXNAME.
#define OLD(prefix, name)                                                                          \
    __typeof__(name) old_##name;                                                                   \
    __asm__(".symver old_" #name "," prefix #name "@" OLDEST)

OLD("__", pthread_mutex_init);
OLD("__", pthread_mutex_destroy);
OLD("__", pthread_mutex_lock);
OLD("__", pthread_mutex_trylock);
OLD("__", pthread_mutex_unlock);
OLD("", pthread_mutex_timedlock);
OLD("", pthread_cond_init);
OLD("", pthread_cond_destroy);
OLD("", pthread_cond_signal);
OLD("", pthread_cond_wait);

BEHAVIOUR(symbol, old_aliases_share_a_mutex_with_the_new_names)
{
    pthread_mutex_t mutex;
    OK(old_pthread_mutex_init(&mutex, NULL));
    OK(old_pthread_mutex_lock(&mutex));
    CHECK_EQUAL(is_held_by_doorway(&mutex), mutexes_are_replaced());
    CHECK_EQUAL(old_pthread_mutex_destroy(&mutex), EBUSY);
    CHECK_EQUAL(old_pthread_mutex_timedlock(&mutex, &(struct timespec){0}), ETIMEDOUT);
    struct task *waiter = spawn_blocked(pass, &mutex);
    OK(old_pthread_mutex_unlock(&mutex));
    OK(join(waiter));
    OK(old_pthread_mutex_trylock(&mutex));
    CHECK_EQUAL(is_held_by_doorway(&mutex), mutexes_are_replaced());
    OK(unlock(&mutex));
    OK(old_pthread_mutex_destroy(&mutex));
}

static int give_token_the_old_way(void *argument)
{
    struct monitor *monitor = argument;
    OK(lock(&monitor->mutex));
    monitor->tokens++;
    OK(old_pthread_cond_signal(&monitor->condition));
    return unlock(&monitor->mutex);
}

BEHAVIOUR(symbol, oldest_condition_functions_work)
{
    struct monitor monitor = {.mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP};
    OK(old_pthread_cond_init(&monitor.condition, NULL));
    OK(lock(&monitor.mutex));
    struct task *giver = spawn_blocked(give_token_the_old_way, &monitor);
    while (monitor.tokens == 0)
        OK(old_pthread_cond_wait(&monitor.condition, &monitor.mutex));
    OK(unlock(&monitor.mutex));
    OK(join(giver));
    OK(old_pthread_cond_destroy(&monitor.condition));
}
