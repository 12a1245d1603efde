// Replays the way to a failure, as events in words.
#pragma once

#include "explorer/engine/search.h"

// It reads as the verb, the variable's name and the detail: "store", "flag[me]", " = 1".
struct event {
    unsigned thread;
    bool repeats;                      // it is part of a cycle
    const struct operation *operation; // null when a buffered store reaches memory
    struct access access;
    const struct location *variable; // may be null
    const char *verb;
    char detail[96];
};

// The listener hears of every move from here on.
void narrate(void (*listener)(const struct event *));
void replay_failure(const struct verdict *verdict, void (*listener)(const struct event *));

// These last until the next call. A place in a thread's own memory reads as "heap+8@1" for thread
// 1, and any other is null.
const char *place_in_words(const void *address);
const char *value_in_words(const struct location *variable, uint64_t value);

// Where the event stands in the source. Each part may be empty.
struct source {
    char file[256]; // with its folders; the end, if it is longer
    unsigned line;
    char expression[128]; // for the variable
};

// For an operation that has only its `code`, this asks addr2line.
struct source source_of(const struct event *event);

static inline bool is_plain(const struct event *event)
{
    return event->operation && event->operation->kind <= OP_PLAIN_WRITE;
}
