// The memory of a mutex or a variable: destroyed, reused, moved and unmapped.
#include "tests/contract/support/support.h"

#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static void busy_while_locked(pthread_mutex_t *mutex)
{
    OK(lock(mutex));
    CHECK_EQUAL(pthread_mutex_destroy(mutex), EBUSY);
    OK(unlock(mutex));
}

BEHAVIOUR(lifetime, destroy_is_busy_while_locked)
{
    for_each_mutex(ANY_TYPE, busy_while_locked);
}

static void invalid_once_destroyed(pthread_mutex_t *mutex)
{
    OK(pthread_mutex_destroy(mutex));
    CHECK_EQUAL(mutex->__data.__kind, -1);
    CHECK_EQUAL(lock(mutex), EINVAL);
    CHECK_EQUAL(trylock(mutex), EINVAL);
    CHECK_EQUAL(pass_within_ages(mutex), EINVAL);
    CHECK_EQUAL(unlock(mutex), EINVAL);
    OK(pthread_mutex_init(mutex, NULL));
}

BEHAVIOUR(lifetime, destroyed_mutex_is_invalid_until_initialised)
{
    for_each_mutex(ANY_TYPE, invalid_once_destroyed);
}

// Leaves whatever traces a queue leaves.
static void contend_for(pthread_mutex_t *mutex)
{
    OK(lock(mutex));
    struct task *waiter = spawn_blocked(pass, mutex);
    OK(unlock(mutex));
    OK(join(waiter));
}

static void kind_stays(pthread_mutex_t *mutex)
{
    enum { ELISION_HINTS = 256 | 512 };
    int kind = mutex->__data.__kind & ~ELISION_HINTS;
    contend_for(mutex);
    CHECK_EQUAL(mutex->__data.__kind & ~ELISION_HINTS, kind);
}

BEHAVIOUR(lifetime, kind_stays_where_initialisers_put_it)
{
    for_each_mutex(ANY_TYPE, kind_stays);
}

BEHAVIOUR(lifetime, init_needs_no_zeroed_memory)
{
    pthread_mutex_t mutex;
    memset(&mutex, 0xa5, sizeof mutex);
    OK(pthread_mutex_init(&mutex, NULL));
    contend_for(&mutex);
    memset(&mutex, 0xff, sizeof mutex);
    init_with(&mutex, pthread_mutexattr_settype, PTHREAD_MUTEX_RECURSIVE);
    contend_for(&mutex);
}

static void reborn_as_other_types(pthread_mutex_t *mutex)
{
    contend_for(mutex);
    OK(lock(mutex));
    *mutex = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    OK(lock(mutex));
    OK(lock(mutex));
    *mutex = (pthread_mutex_t)PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
    OK(lock(mutex));
    CHECK_EQUAL(lock(mutex), EDEADLK);
    *mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    contend_for(mutex);
}

BEHAVIOUR(lifetime, even_a_locked_mutex_may_be_overwritten_with_another_type)
{
    for_each_mutex(ANY_TYPE, reborn_as_other_types);
}

static void copy_is_independent(pthread_mutex_t *mutex)
{
    pthread_mutex_t early_copy = *mutex;
    contend_for(mutex);
    pthread_mutex_t late_copy = *mutex;
    OK(lock(mutex));
    struct task *waiter = spawn_blocked(pass, mutex);
    contend_for(&early_copy);
    contend_for(&late_copy);
    OK(unlock(mutex));
    OK(join(waiter));
}

BEHAVIOUR(lifetime, idle_mutex_may_be_moved)
{
    for_each_mutex(ANY_TYPE, copy_is_independent);
}

enum { USERS = 3, OBJECTS = 300 };

static struct object {
    pthread_mutex_t mutex;
    int users;
} * objects[OBJECTS];

static int release_objects(void *unused)
{
    (void)unused;
    for (int i = 0; i < OBJECTS; i++) {
        struct object *object = objects[i];
        OK(lock(&object->mutex));
        if (object->users == USERS)
            nap(); // lets the other users queue
        bool last = --object->users == 0;
        OK(unlock(&object->mutex));
        if (last) // as munmap, but no other mapping can take its place and hide a late access
            OK(mprotect(object, sizeof *object, PROT_NONE));
    }
    return 0;
}

BEHAVIOUR(lifetime, last_user_may_unmap_the_mutex_at_once)
{
    for (int i = 0; i < OBJECTS; i++) {
        objects[i] = map_pages(sizeof *objects[i], MAP_PRIVATE);
        *objects[i] = (struct object){PTHREAD_MUTEX_INITIALIZER, USERS};
    }
    in_threads(USERS, release_objects, NULL);
}

static pthread_mutex_t shop = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t *closing;
static bool is_closed;
static atomic_int customers;

static void open_shop(int sharing)
{
    closing = map_pages(sizeof(pthread_cond_t), MAP_SHARED);
    init_condition_with(closing, pthread_condattr_setpshared, sharing);
    is_closed = false;
    customers = 0;
}

static void close_shop(void)
{
    is_closed = true;
    OK(pthread_cond_broadcast(closing));
    OK(pthread_cond_destroy(closing));
    OK(mprotect(closing, sizeof(pthread_cond_t), PROT_NONE));
}

static void leave_shop(void *unused)
{
    (void)unused;
    OK(unlock(&shop));
}

static int stay_until_closed(void *unused)
{
    (void)unused;
    OK(lock(&shop));
    customers++;
    pthread_cleanup_push(leave_shop, NULL);
    usleep(2 * MOMENT_US); // for the next to fall asleep on the mutex
    while (!is_closed)
        OK(pthread_cond_wait(closing, &shop));
    pthread_cleanup_pop(true);
    return 0;
}

BEHAVIOUR(lifetime, signalled_waiter_may_be_cancelled_once_the_variable_is_gone)
{
    open_shop(PTHREAD_PROCESS_PRIVATE);
    struct task *first = spawn(stay_until_closed, NULL), *second = spawn(stay_until_closed, NULL);
    await_count(&customers, 2);
    OK(pass(&shop));
    await_blocked(first);
    await_blocked(second);
    OK(lock(&shop));
    OK(pthread_cond_signal(closing));
    close_shop();
    OK(pthread_cancel(first->thread));
    OK(pthread_cancel(second->thread));
    OK(unlock(&shop));
    join(first);
    join(second);
    OK(pass(&shop));
}

// Whoever it wakes by its unlock then takes its processor.
static int stay_at_low_priority(void *unused)
{
    OK(setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + 5));
    return stay_until_closed(unused);
}

BEHAVIOUR(lifetime, shared_variable_may_be_unmapped_as_its_waiter_is_on_its_way_in)
{
    keep_to_one_core();
    for (int round = 0; round < 10; round++) {
        open_shop(PTHREAD_PROCESS_SHARED);
        struct task *customer = spawn(stay_at_low_priority, NULL);
        await_count(&customers, 1);
        OK(lock(&shop));
        close_shop();
        OK(unlock(&shop));
        OK(join(customer));
    }
}
