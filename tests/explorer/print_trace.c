#include "tests/explorer/print_trace.h"

#include "explorer/engine/trace.h"

#include <stdio.h>
#include <string.h>

// Source text such as `flag[me]` does not say which variable it was, so each also gets a number.
static unsigned number_of(const struct location *variable)
{
    static unsigned numbers[MAX_LOCATIONS], numbered;
    unsigned *number = &numbers[variable - locations];
    if (!*number)
        *number = ++numbered;
    return *number;
}

static bool is_worth_a_line(const struct event *event)
{
    if (event->variable)
        return event->access.race || (is_shared(event->variable) && !is_plain(event));
    return event->operation->kind != OP_PAUSE;
}

static void print_event(const struct event *event)
{
    static bool repeating;
    if (event->repeats && !repeating)
        puts("  and then, for ever:");
    repeating = event->repeats;
    if (!is_worth_a_line(event))
        return;

    struct source source = source_of(event);
    char place[sizeof source.file + 16] = "";
    if (source.line)
        snprintf(place, sizeof place, "%s:%u", basename(source.file), source.line);
    printf("  thread %u  %-18s  ", event->thread, place);
    if (event->variable)
        printf("%-5s #%u%s%s%s%s\n", event->verb, number_of(event->variable),
               *source.expression ? " " : "", source.expression, event->detail,
               event->access.buffered ? " (buffered)" : "");
    else
        puts(event->verb);
}

void print_trace(const struct verdict *verdict)
{
    replay_failure(verdict, print_event);
    printf("  %s\n", verdict->failure);
}
