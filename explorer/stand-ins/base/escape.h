// Cancellation and longjmp: a check picks the step, and the handlers run as they do on glibc.
#pragma once

#include <pthread.h>
#include <stdbool.h>

typedef struct escape_handler {
    void (*run)(void *);
    void *argument;
    struct escape_handler *outer;
} escape_handler;

void push_escape_handler(escape_handler *handler, void (*run)(void *), void *argument);
void pop_escape_handler(escape_handler *handler, int run);

// Returns false if the body was left by one of the next two.
bool run_until_an_escape(void (*body)(unsigned me), unsigned me);
_Noreturn void escape(void);
// Runs no handler: for the threads that a fork leaves behind.
_Noreturn void vanish(void);

bool is_cancellable_at_once(void);
