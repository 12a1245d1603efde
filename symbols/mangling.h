// What the readers of C++'s and Rust's symbols share. Their functions return false for a symbol
// that they cannot read.
#pragma once

#include "base/text.h"

#include <string.h>

// Reading is recursive, and may run on a small stack of the host's.
enum { NESTING_LIMIT = 64 };

struct reader {
    const char *symbol, *next;
    struct text *plain;
    const char *last_name; // which a constructor repeats
    size_t last_length;
    unsigned nesting;
    unsigned passing; // above zero within a part that is left out of the name
};

bool read_cxx_name(struct reader *reader);
bool read_rust_name(struct reader *reader);

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool accept(struct reader *reader, const char *prefix)
{
    size_t length = strlen(prefix);
    if (strncmp(reader->next, prefix, length) != 0)
        return false;
    reader->next += length;
    return true;
}

static inline bool accept_one_of(struct reader *reader, const char *letters)
{
    bool found = *reader->next && strchr(letters, *reader->next);
    reader->next += found;
    return found;
}

static inline bool pass_through(struct reader *reader, char last)
{
    const char *found = strchr(reader->next, last);
    if (found)
        reader->next = found + 1;
    return found != NULL;
}

static inline size_t read_length(struct reader *reader)
{
    size_t length = 0;
    while (is_digit(*reader->next) && length < UINT16_MAX)
        length = length * 10 + (size_t)(*reader->next++ - '0');
    return length;
}

static inline bool pass_bytes(struct reader *reader, size_t length)
{
    bool are_there = strnlen(reader->next, length) == length;
    reader->next += are_there ? length : 0;
    return are_there;
}

static inline void add_part(struct reader *reader, const char *prefix, const char *name,
                            size_t length)
{
    if (reader->passing)
        return;
    text_add(reader->plain, reader->plain->length > 0 ? "::" : "");
    text_add(reader->plain, prefix);
    text_add_bytes(reader->plain, name, length);
    reader->last_name = name;
    reader->last_length = length;
}

// Reads something that adds nothing to the name.
static inline bool pass(struct reader *reader, bool (*read)(struct reader *))
{
    if (reader->nesting == NESTING_LIMIT)
        return false;
    reader->nesting++;
    reader->passing++;
    bool sound = read(reader);
    reader->passing--;
    reader->nesting--;
    return sound;
}

// The same for any number of them, and the `E` that ends their list.
static inline bool pass_list(struct reader *reader, bool (*read)(struct reader *))
{
    while (!accept(reader, "E"))
        if (!pass(reader, read))
            return false;
    return true;
}
