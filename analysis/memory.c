#include "analysis/memory.h"

#include <stdarg.h>
#include <stdlib.h>

void *checked(void *memory)
{
    if (memory)
        return memory;
    fflush(stdout);
    fputs("doorway: out of memory\n", stderr);
    exit(EXIT_OWN_ERROR);
}

void *allocate(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size));
}

void *resize(void *array, size_t count, size_t size)
{
    return checked(reallocarray(array, count ? count : 1, size));
}

char *vtext_of(const char *format, va_list arguments)
{
    char *text;
    int length = vasprintf(&text, format, arguments);
    return checked(length < 0 ? NULL : text);
}

char *text_of(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = vtext_of(format, arguments);
    va_end(arguments);
    return text;
}

FILE *begin_text(struct text_builder *builder)
{
    builder->stream = checked(open_memstream(&builder->text, &builder->length));
    return builder->stream;
}

char *end_text(struct text_builder *builder)
{
    return checked(fclose(builder->stream) == 0 ? builder->text : NULL);
}
