// All but peer_init for the kinds of pthread mutex. Every peer defines the same names; a node is
// what a thread must bring to one acquisition.
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <string.h>

typedef pthread_mutex_t peer_mutex;
typedef pthread_cond_t peer_condition;
typedef char peer_node;

#define peer_destroy(mutex) pthread_mutex_destroy(mutex)
#define peer_lock(mutex, node) ((void)(node), pthread_mutex_lock(mutex))
#define peer_unlock(mutex, node) ((void)(node), pthread_mutex_unlock(mutex))
#define peer_wait(condition, mutex, node) pthread_cond_wait(condition, mutex)
#define peer_signal(condition) pthread_cond_signal(condition)

// Returns false if there is no such type.
static inline bool peer_retype(peer_mutex *mutex, const char *name)
{
    static const char *const names[] = {[PTHREAD_MUTEX_NORMAL] = "normal",
                                        [PTHREAD_MUTEX_RECURSIVE] = "recursive",
                                        [PTHREAD_MUTEX_ERRORCHECK] = "errorcheck",
                                        [PTHREAD_MUTEX_ADAPTIVE_NP] = "adaptive"};
    for (int type = 0; type < (int)(sizeof names / sizeof names[0]); type++) {
        if (strcmp(names[type], name) == 0) {
            pthread_mutexattr_t attributes;
            pthread_mutexattr_init(&attributes);
            pthread_mutexattr_settype(&attributes, type);
            pthread_mutex_destroy(mutex);
            return pthread_mutex_init(mutex, &attributes) == 0;
        }
    }
    return false;
}
