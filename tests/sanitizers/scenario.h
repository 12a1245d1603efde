// Scenarios in which plain data is guarded by the code under test and by nothing else, so that a
// sanitizer sees any ordering that is missing. The threads share no other synchronisation.
#pragma once

#include "locks/table.h"

#include <stdio.h>
#include <stdlib.h>

enum { THREADS = 4, ROUNDS = 500 };

#define require(condition)                                                                         \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #condition), abort()))

// Runs body(0) to body(THREADS - 1), each in a new thread, and waits for them.
void run_threads(void (*body)(unsigned number));

// Adds one, and now and then dozes off halfway, so that other threads come to wait.
void add_one(unsigned *counter);

// algorithms.c
void algorithm_guards_data(const struct lock *lock);
extern const struct lock broken_lock;

// names.c; these two ignore the lock
void grid_cells_guard_data(const struct lock *lock);
void indices_guard_data(const struct lock *lock);

// mutexes.c
void mutex_guards_data(const struct lock *lock);
void bias_guards_data(const struct lock *lock);
void last_user_frees_mutex(const struct lock *lock);
void condition_hands_data_over(const struct lock *lock);

// rwlocks.c
void rwlock_guards_data(const struct lock *lock);
