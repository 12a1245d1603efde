// A thread on each simulated core, which uses mutexes as the libraries do.
#pragma once

#include "bench/simulation/cores.h"
#include "mutex/mutex.h"

extern struct thread *threads[CORE_LIMIT];

// Once. They run during cores_run_for().
void threads_create(unsigned count, enum wait_policy policy, bool slices, void (*body)(void));

void acquire(struct mutex *mutex, const struct lock *lock);
void release(struct mutex *mutex);

// Takes that long on average; a fixed time would let the cores fall into step.
void work_for_about(uint64_t ns);
