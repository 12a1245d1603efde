// What is kept of the program's standard output or error. Memory does not grow with its length.
#pragma once

#include "cli/launch/metric.h"

#include <stdint.h>

struct digest {
    uint64_t length;
    uint64_t hash;
};

struct stream_notes {
    struct digest digest;
    struct reading reading;
    char last_line[200];
};

struct stream {
    const struct metric *metric; // may be null
    struct stream_notes notes;
    size_t line_length;
    char line[1 << 20]; // a longer line is taken in pieces
};

void add_to_stream(struct stream *stream, const char *bytes, size_t length);
void end_stream(struct stream *stream);
