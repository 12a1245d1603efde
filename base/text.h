// Builds a one-line message, or a name, without allocating. What does not fit is dropped.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct text {
    char bytes[512]; // always terminated
    size_t length;
};

void text_add(struct text *text, const char *words);
void text_add_bytes(struct text *text, const char *bytes, size_t length);
void text_add_number(struct text *text, uint64_t number);
// For what the user typed: shortened, in quotes, with anything but printable ASCII escaped.
void text_add_quoted(struct text *text, const char *typed, size_t length);

// Then something may have been dropped.
static inline bool text_is_full(const struct text *text)
{
    return text->length + 1 == sizeof text->bytes;
}
