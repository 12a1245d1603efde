#include "tests/contract/libraries/early.h"

#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

// Past these numbers glibc allocates, which doorway must not cause while an allocator is locking.
enum { KEYS = 40, FORK_HANDLERS = 60 };

static struct early_library state;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;

struct early_library *early_library(void)
{
    return &state;
}

// Registered before any handler of doorway's, so in a child it runs before them.
static void in_new_child(void)
{
    OK(unlock(&mutex));
    OK(pass(&mutex));
    OK(rwunlock(&rwlock));
    OK(write_once(&rwlock));
    state.fork_handlers_ran = true;
}

static void before_fork(void)
{
    OK(rdlock(&rwlock));
    OK(lock(&mutex));
}

static void in_parent(void)
{
    OK(unlock(&mutex));
    OK(rwunlock(&rwlock));
}

__attribute__((weak)) extern const bool meddler_is_loaded;

// Even on bare glibc, jemalloc and tcmalloc deadlock if they start after so many keys and handlers.
static void start_a_real_allocator(void)
{
    void *volatile block = &meddler_is_loaded ? NULL : malloc(1);
    if (block)
        free(block);
}

__attribute__((constructor)) static void on_load(void)
{
    state.ran_first = !environ; // not even libc's constructor has run
    start_a_real_allocator();
    for (int i = 0; i < KEYS; i++)
        OK(pthread_key_create(&(pthread_key_t){0}, NULL));
    OK(pthread_atfork(before_fork, in_parent, in_new_child));
    for (int i = 1; i < FORK_HANDLERS; i++)
        OK(pthread_atfork(NULL, NULL, NULL));

    OK(wrlock(&rwlock));
    state.rwlock_was_replaced = rwlock.__data.__cur_writer != gettid();
    struct task *reader = spawn_blocked(read_once, &rwlock);
    OK(rwunlock(&rwlock));
    OK(join(reader));
    OK(read_often(&rwlock));

    OK(lock(&mutex));
    state.mutex_was_replaced = is_held_by_doorway(&mutex);
    OK(unlock(&mutex));
    count_in_threads(3, 20);

    struct monitor monitor = {0};
    init_with(&monitor.mutex, pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST);
    struct task *waiter = spawn_waiter(&monitor);
    OK(give_token(&monitor));
    OK(join(waiter));
}

__attribute__((destructor)) static void on_unload(void)
{
    if (state.at_unload)
        state.at_unload();
}
