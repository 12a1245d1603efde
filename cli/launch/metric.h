// A figure that the program prints about itself, such as operations a second.
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct metric;

// Fails if the pattern is not a Perl-compatible regular expression.
struct metric *compile_metric(const char *pattern);
const char *pattern_of(const struct metric *metric);
void free_metric(struct metric *metric);

struct reading {
    bool matched;
    double value;  // NAN if the text is not a number
    char text[48]; // the first group, or the whole match; cut short if need be
};

// Replaces *reading with the line's last match, if it has one.
void read_metric(const struct metric *metric, const char *line, size_t length,
                 struct reading *reading);
