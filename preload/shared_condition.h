// Waiting on a process-shared variable, which is glibc's, with a mutex that is ours.
//
// glibc's wait must never see our mutex, so it gets a stand-in. The waiter takes the stand-in
// before it releases the real mutex, and a signaller passes through the stand-in first. No signal
// from this process can then fall between that release and the wait.
#pragma once

#include "base/kernel.h"

#include <pthread.h>

void shared_conditions_start(void);

void shared_condition_join(void);
// Returns 0 or ETIMEDOUT. A cancellation point.
int shared_condition_sleep(pthread_cond_t *condition, const struct deadline *deadline);
void shared_condition_leave(void);

// Returns once all who have joined are waiting in glibc.
void shared_condition_flush(void);

// glibc's wait, for a mutex of its own. `deadline` may be null.
int glibc_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct deadline *deadline);
