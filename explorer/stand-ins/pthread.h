// Stands in for <pthread.h>.
#pragma once

typedef unsigned pthread_key_t;

enum { PTHREAD_CANCEL_DEFERRED, PTHREAD_CANCEL_ASYNCHRONOUS };
enum { PTHREAD_CANCEL_ENABLE, PTHREAD_CANCEL_DISABLE };

int pthread_setcancelstate(int state, int *old_state) __asm__("set_cancel_state");
int pthread_setcanceltype(int type, int *old_type) __asm__("set_cancel_type");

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
