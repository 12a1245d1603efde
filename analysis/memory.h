// Allocation that ends the command when it fails. The caller frees what these return.
#pragma once

#include <stdarg.h>
#include <stdio.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, (position), (position) + 1)))

// The status of the command's own errors, of which this is the first.
enum { EXIT_OWN_ERROR = 125 };

__attribute__((returns_nonnull)) void *checked(void *memory); // from any other allocator
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size); // zeroed
__attribute__((returns_nonnull)) void *resize(void *array, size_t count, size_t size);
__attribute__((returns_nonnull)) PRINTF_LIKE(1) char *text_of(const char *format, ...);
__attribute__((returns_nonnull, format(printf, 1, 0))) char *vtext_of(const char *format,
                                                                      va_list arguments);

// A string built with stdio: write to the stream that begin_text returns, then call end_text.
struct text_builder {
    FILE *stream;
    char *text;
    size_t length;
};

FILE *begin_text(struct text_builder *builder);
char *end_text(struct text_builder *builder);
