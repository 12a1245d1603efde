#include "profiler/thread_names.h"

#include <string.h>

static __attribute__((tls_model("initial-exec"))) _Thread_local char own_name[THREAD_NAME_SIZE];

// Static thread-local storage lies at the same distance from every thread's descriptor.
void note_thread_name(pthread_t thread, const char *name)
{
    char *theirs = (char *)((uintptr_t)own_name - pthread_self() + thread);
    strncpy(theirs, name, THREAD_NAME_SIZE - 1);
}

void copy_thread_name(char name[THREAD_NAME_SIZE])
{
    memcpy(name, own_name, THREAD_NAME_SIZE);
}
