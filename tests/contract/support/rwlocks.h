// Reader-writer locks to test, and things to do with them. Each action takes a pthread_rwlock_t.
#pragma once

#include "tests/contract/support/task.h"

enum { WRITERS_FIRST = PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP };

void init_rwlock(pthread_rwlock_t *rwlock, int kind);
// Reads it often enough for readers to stop fencing, as a rule.
action read_often;

action rdlock, tryrdlock, wrlock, trywrlock, rwunlock;
// These release the lock if they get it.
action read_once, try_to_read, write_once, try_to_write, read_in_a_moment, write_in_a_moment;
