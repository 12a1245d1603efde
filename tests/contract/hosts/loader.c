// Locking while the loader is at work: in constructors, destructors and dlopen.
#include "tests/contract/libraries/early.h"
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

#include <dlfcn.h>

BEHAVIOUR(loader, constructor_before_ours_gets_the_chosen_lock)
{
    CHECK(early_library()->ran_first);
    CHECK_EQUAL(early_library()->mutex_was_replaced, mutexes_are_replaced());
    CHECK_EQUAL(early_library()->rwlock_was_replaced, mutexes_are_replaced());
    CHECK(early_library()->fork_handlers_ran);
}

static void count_and_succeed(void)
{
    pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
    in_threads(2, read_often, &rwlock);
    OK(write_once(&rwlock));
    count_in_threads(3, 20);
    _exit(0);
}

BEHAVIOUR(loader, destructor_after_ours_may_lock)
{
    early_library()->at_unload = count_and_succeed;
    exit(1);
}

static pthread_mutex_t wanted = PTHREAD_MUTEX_INITIALIZER;
static atomic_int constructors;

void while_loading_plugin(void);

void while_loading_plugin(void)
{
    constructors++;
    OK(pass(&wanted));
}

static int load_plugin(void *unused)
{
    (void)unused;
    return dlopen(PLUGIN_LIBRARY, RTLD_NOW) ? 0 : ENOENT;
}

// If any of these calls needed the loader's lock, it would wait for the constructor for ever.
BEHAVIOUR(loader, dlopen_constructor_may_wait_for_a_thread_that_makes_first_calls)
{
    OK(lock(&wanted));
    struct task *loader = spawn(load_plugin, NULL);
    await_count(&constructors, 1);
    await_blocked(loader);

    struct monitor monitor;
    struct timespec long_ago = {0};
    init_with(&monitor.mutex, pthread_mutexattr_setpshared, PTHREAD_PROCESS_SHARED);
    init_condition_with(&monitor.condition, pthread_condattr_setpshared, PTHREAD_PROCESS_SHARED);
    OK(trylock(&monitor.mutex));
    CHECK_EQUAL(pthread_cond_timedwait(&monitor.condition, &monitor.mutex, &long_ago), ETIMEDOUT);
    OK(pthread_cond_broadcast(&monitor.condition));
    OK(unlock(&monitor.mutex));
    OK(pthread_mutex_destroy(&monitor.mutex));
    OK(pass(&(pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP));

    OK(unlock(&wanted));
    OK(join(loader));
}
