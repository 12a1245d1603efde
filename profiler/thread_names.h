// The names that the host gives its threads, noted as it gives them. Asking the kernel would be a
// system call on a lock path, which a host's filter may forbid.
#pragma once

#include "profiler/format.h"

#include <pthread.h>

void note_thread_name(pthread_t thread, const char *name);
// The caller's. It is empty if none was given.
void copy_thread_name(char name[THREAD_NAME_SIZE]);
