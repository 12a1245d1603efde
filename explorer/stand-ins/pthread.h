// Stands in for <pthread.h>. No thread is cancelled; a timed lock withdraws from the same waits.
#pragma once

typedef unsigned pthread_key_t;

enum { PTHREAD_CANCEL_DEFERRED, PTHREAD_CANCEL_ASYNCHRONOUS };
enum { PTHREAD_CANCEL_ENABLE, PTHREAD_CANCEL_DISABLE };

static inline int pthread_setcancelstate(int state, int *old_state)
{
    (void)state;
    if (old_state)
        *old_state = PTHREAD_CANCEL_DISABLE;
    return 0;
}

static inline int pthread_setcanceltype(int type, int *old_type)
{
    (void)type;
    if (old_type)
        *old_type = PTHREAD_CANCEL_DEFERRED;
    return 0;
}

// The destructor of the one key. A check calls it to end a thread.
extern void (*thread_destructor)(void *);

static inline int pthread_key_create(pthread_key_t *key, void (*destructor)(void *))
{
    *key = 0;
    thread_destructor = destructor;
    return 0;
}

static inline int pthread_setspecific(pthread_key_t key, const void *value)
{
    (void)key;
    (void)value;
    return 0;
}
