// Abseil's Mutex, for C. Each function costs one direct jump on the way to Abseil's own.
#pragma once

#include <stdint.h>

typedef struct {
    intptr_t word;
} peer_mutex, peer_rwlock, peer_condition;
typedef char peer_node;

void abseil_init(peer_mutex *mutex);
void abseil_destroy(peer_mutex *mutex);
void abseil_lock(peer_mutex *mutex);
void abseil_unlock(peer_mutex *mutex);
void abseil_read_lock(peer_mutex *mutex);
void abseil_read_unlock(peer_mutex *mutex);
void abseil_wait(peer_condition *condition, peer_mutex *mutex);
void abseil_signal(peer_condition *condition);

#define peer_init(mutex) abseil_init(mutex)
#define peer_retype(mutex, name) false
#define peer_destroy(mutex) abseil_destroy(mutex)
#define peer_lock(mutex, node) ((void)(node), abseil_lock(mutex))
#define peer_unlock(mutex, node) ((void)(node), abseil_unlock(mutex))
#define peer_wait(condition, mutex, node) abseil_wait(condition, mutex)
#define peer_signal(condition) abseil_signal(condition)

#define peer_rwlock_init(lock) abseil_init(lock)
#define peer_rwlock_retype(lock, name) false
#define peer_rwlock_destroy(lock) abseil_destroy(lock)
#define peer_read_lock(lock) abseil_read_lock(lock)
#define peer_read_unlock(lock) abseil_read_unlock(lock)
#define peer_write_lock(lock) abseil_lock(lock)
#define peer_write_unlock(lock) abseil_unlock(lock)
