// Clean-up for a thread that leaves a wait sideways. glibc runs a handler that is pushed in this
// way both on cancellation and on a longjmp past the frame, as it does for its own waits.
#pragma once

#include <pthread.h>

typedef struct _pthread_cleanup_buffer escape_handler; // must live in the frame that it guards

void push_escape_handler(escape_handler *handler, void (*run)(void *),
                         void *argument) __asm__("_pthread_cleanup_push");
void pop_escape_handler(escape_handler *handler, int run) __asm__("_pthread_cleanup_pop");
