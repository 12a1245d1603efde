// The slow way of a call on a host's rwlock, on which profiles and counts have their say.
#pragma once

#include "preload/host_rwlock.h"

int host_rwlock_lock_slowly(pthread_rwlock_t *host, bool writing, const struct request *request);
int host_rwlock_unlock_slowly(pthread_rwlock_t *host);
