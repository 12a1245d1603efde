// What the spinlocks lack. Having no condition variable, a waiter lets go and looks again.
#pragma once

#include <ck_spinlock.h>

typedef char peer_condition;

#define peer_retype(mutex, name) false
#define peer_destroy(mutex) ((void)(mutex))
#define peer_wait(condition, mutex, node)                                                          \
    (peer_unlock(mutex, node), ck_pr_stall(), peer_lock(mutex, node))
#define peer_signal(condition) ((void)(condition))
