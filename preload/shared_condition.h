// Waiting on a variable that stays with glibc, with a mutex that does not.
//
// glibc's wait must be given a mutex of its own kind, so the waiter unlocks the real one itself and
// then waits with a stand-in. A signal that came in between would be lost. So the waiter first
// shows what it is about to wait on, and every signaller cuts such waits short, by setting their
// deadline back. That only matters if glibc has yet to read it. No signaller ever waits here.
#pragma once

#include "base/kernel.h"

#include <pthread.h>

struct shared_wait;

void shared_conditions_start(void);

// Before the real mutex is unlocked. `deadline` may be null.
struct shared_wait *shared_condition_join(const pthread_cond_t *condition,
                                          const struct deadline *deadline);
// Returns what pthread_cond_clockwait does. A cancellation point.
int shared_condition_sleep(struct shared_wait *wait, pthread_cond_t *condition);
void shared_condition_leave(struct shared_wait *wait);

// Before glibc's signal or broadcast.
void shared_condition_alert(const pthread_cond_t *condition);

// Before glibc's destroy, which does not know of a waiter that has yet to reach its wait.
void shared_condition_retire(const pthread_cond_t *condition);

// glibc's own wait, timed or not.
int glibc_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct deadline *deadline);
