// Google's nsync.
#pragma once

#include <nsync_cv.h>
#include <nsync_mu.h>

typedef nsync_mu peer_mutex;
typedef nsync_cv peer_condition;
typedef char peer_node;

#define peer_init(mutex) nsync_mu_init(mutex)
#define peer_retype(mutex, name) false
#define peer_destroy(mutex) ((void)(mutex))
#define peer_lock(mutex, node) ((void)(node), nsync_mu_lock(mutex))
#define peer_unlock(mutex, node) ((void)(node), nsync_mu_unlock(mutex))
#define peer_wait(condition, mutex, node) nsync_cv_wait(condition, mutex)
#define peer_signal(condition) nsync_cv_signal(condition)

typedef nsync_mu peer_rwlock;

#define peer_rwlock_init(lock) nsync_mu_init(lock)
#define peer_rwlock_retype(lock, name) false
#define peer_rwlock_destroy(lock) ((void)(lock))
#define peer_read_lock(lock) nsync_mu_rlock(lock)
#define peer_read_unlock(lock) nsync_mu_runlock(lock)
#define peer_write_lock(lock) nsync_mu_lock(lock)
#define peer_write_unlock(lock) nsync_mu_unlock(lock)
