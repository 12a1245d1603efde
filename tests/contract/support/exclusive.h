// Every sort of lock that has one holder at a time, behind one interface.
#pragma once

#include "tests/contract/support/task.h"

#include <threads.h>

struct exclusive {
    union {
        pthread_mutex_t mutex;
        mtx_t mtx;
        pthread_rwlock_t rwlock; // for writing
    };
    enum { PLAIN_MUTEX, RECURSIVE_MUTEX, C11_MUTEX, DEFAULT_RWLOCK, WRITERS_RWLOCK, SORTS } sort;
};

// Runs the test on a new lock of each sort, each time in a new process.
void for_each_sort(void (*test)(struct exclusive *));
void init_again(struct exclusive *lock);

// Each takes a struct exclusive, and returns 0 if it has succeeded.
action enter, try_to_enter, enter_by_long_ago, enter_within_ages, leave;
action enter_and_leave;
