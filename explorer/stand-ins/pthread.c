// Stands in for glibc's cancellation and longjmp.
#include "base/escape.h"
#include "explorer/engine/threads.h"

void (*thread_destructor)(void *);

static int replace(uint8_t *setting, int value, int *old_value)
{
    if (old_value)
        *old_value = *setting;
    *setting = (uint8_t)value;
    return 0;
}

int pthread_setcancelstate(int state, int *old_state)
{
    return replace(&running->cancel_state, state, old_state);
}

int pthread_setcanceltype(int type, int *old_type)
{
    return replace(&running->cancel_type, type, old_type);
}

bool is_cancellable_at_once(void)
{
    return running->cancel_state == PTHREAD_CANCEL_ENABLE &&
           running->cancel_type == PTHREAD_CANCEL_ASYNCHRONOUS;
}

void push_escape_handler(escape_handler *handler, void (*run)(void *), void *argument)
{
    *handler = (escape_handler){run, argument, running->escape_handlers};
    running->escape_handlers = handler;
}

void pop_escape_handler(escape_handler *handler, int run)
{
    running->escape_handlers = handler->outer;
    if (run)
        handler->run(handler->argument);
}

bool run_until_an_escape(void (*body)(unsigned me), unsigned me)
{
    void *landing[5];
    running->landing = landing;
    if (__builtin_setjmp(landing))
        return false;
    body(me);
    return true;
}

void escape(void)
{
    while (running->escape_handlers)
        pop_escape_handler(running->escape_handlers, true);
    vanish();
}

void vanish(void)
{
    running->escape_handlers = NULL;
    running->observing = running->blocks_signals = false;
    running->clock = 0;
    __builtin_longjmp(running->landing, 1);
}
