#include "cli/support/errors.h"

#include "cli/support/escape.h"

#include <stdarg.h>
#include <stdlib.h>

static void put_message(const char *format, va_list arguments)
{
    char *message = NULL;
    if (vasprintf(&message, format, arguments) < 0)
        message = NULL;
    fflush(stdout);
    fputs("doorway: ", stderr);
    put_printable(stderr, message ? message : "out of memory");
    fputc('\n', stderr);
    free(message);
}

void note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_message(format, arguments);
    va_end(arguments);
}

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_message(format, arguments);
    va_end(arguments);
    exit(EXIT_OWN_ERROR);
}

void fail_with(int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_message(format, arguments);
    va_end(arguments);
    exit(status);
}
