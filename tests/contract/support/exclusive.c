#include "tests/contract/support/exclusive.h"

#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

static bool is_rwlock(const struct exclusive *it)
{
    return it->sort >= DEFAULT_RWLOCK;
}

void init_again(struct exclusive *lock)
{
    if (is_rwlock(lock))
        init_rwlock(&lock->rwlock, lock->sort == WRITERS_RWLOCK ? WRITERS_FIRST : 0);
    else if (lock->sort == C11_MUTEX)
        OK(mtx_init(&lock->mtx, mtx_timed));
    else if (lock->sort == RECURSIVE_MUTEX)
        init_with(&lock->mutex, pthread_mutexattr_settype, PTHREAD_MUTEX_RECURSIVE);
    else
        OK(pthread_mutex_init(&lock->mutex, NULL));
}

void for_each_sort(void (*test)(struct exclusive *))
{
    static const char *const names[SORTS] = {"mutex", "recursive mutex", "C11 mutex", "rwlock",
                                             "rwlock that prefers writers"};
    for (struct exclusive it = {0}; it.sort < SORTS; it.sort++) {
        in_case(names[it.sort]);
        pid_t child = fork_child();
        if (child == 0) {
            init_again(&it);
            test(&it);
            _exit(0);
        }
        OK(status_of_child(child));
    }
}

int enter(void *argument)
{
    struct exclusive *it = argument;
    return is_rwlock(it) ? wrlock(it) : it->sort == C11_MUTEX ? mtx_lock(&it->mtx) : lock(it);
}

int try_to_enter(void *argument)
{
    struct exclusive *it = argument;
    return is_rwlock(it)           ? trywrlock(it)
           : it->sort == C11_MUTEX ? mtx_trylock(&it->mtx)
                                   : trylock(it);
}

static int enter_by(struct exclusive *it, struct timespec deadline)
{
    if (is_rwlock(it))
        return pthread_rwlock_timedwrlock(&it->rwlock, &deadline);
    return it->sort == C11_MUTEX ? mtx_timedlock(&it->mtx, &deadline)
                                 : pthread_mutex_timedlock(&it->mutex, &deadline);
}

int enter_by_long_ago(void *argument)
{
    return enter_by(argument, (struct timespec){0});
}

int enter_within_ages(void *argument)
{
    return enter_by(argument, from_now(CLOCK_REALTIME, AGES_US));
}

int leave(void *argument)
{
    struct exclusive *it = argument;
    return is_rwlock(it) ? rwunlock(it) : it->sort == C11_MUTEX ? mtx_unlock(&it->mtx) : unlock(it);
}

int enter_and_leave(void *argument)
{
    int error = enter(argument);
    return error ? error : leave(argument);
}
