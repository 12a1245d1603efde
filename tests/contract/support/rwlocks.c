#include "tests/contract/support/rwlocks.h"

#include "tests/contract/support/check.h"

void init_rwlock(pthread_rwlock_t *rwlock, int kind)
{
    pthread_rwlockattr_t attribute;
    OK(pthread_rwlockattr_init(&attribute));
    OK(pthread_rwlockattr_setkind_np(&attribute, kind));
    OK(pthread_rwlock_init(rwlock, &attribute));
}

int rdlock(void *rwlock)
{
    return pthread_rwlock_rdlock(rwlock);
}

int tryrdlock(void *rwlock)
{
    return pthread_rwlock_tryrdlock(rwlock);
}

int wrlock(void *rwlock)
{
    return pthread_rwlock_wrlock(rwlock);
}

int trywrlock(void *rwlock)
{
    return pthread_rwlock_trywrlock(rwlock);
}

int rwunlock(void *rwlock)
{
    return pthread_rwlock_unlock(rwlock);
}

static int and_unlock(int error, void *rwlock)
{
    return error ? error : rwunlock(rwlock);
}

int read_once(void *rwlock)
{
    return and_unlock(rdlock(rwlock), rwlock);
}

int try_to_read(void *rwlock)
{
    return and_unlock(tryrdlock(rwlock), rwlock);
}

int write_once(void *rwlock)
{
    return and_unlock(wrlock(rwlock), rwlock);
}

int try_to_write(void *rwlock)
{
    return and_unlock(trywrlock(rwlock), rwlock);
}

int read_in_a_moment(void *rwlock)
{
    struct timespec deadline = from_now(CLOCK_REALTIME, MOMENT_US);
    return and_unlock(pthread_rwlock_timedrdlock(rwlock, &deadline), rwlock);
}

int write_in_a_moment(void *rwlock)
{
    struct timespec deadline = from_now(CLOCK_MONOTONIC, MOMENT_US);
    return and_unlock(pthread_rwlock_clockwrlock(rwlock, CLOCK_MONOTONIC, &deadline), rwlock);
}

int read_often(void *rwlock)
{
    int error = 0;
    for (int i = 0; i < 600 && !error; i++)
        error = try_to_read(rwlock);
    return error;
}
