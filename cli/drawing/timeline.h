// A timeline with a row for each thread. Times are in nanoseconds.
#pragma once

#include "cli/drawing/svg.h"

#include <stdbool.h>
#include <stdint.h>

struct timeline {
    FILE *out;
    unsigned threads;
    uint64_t start, length;
    bool in_steps;            // times are counts, not nanoseconds
    const char *const *names; // of the rows; null for "thread N"
    struct canvas canvas;     // set by begin_timeline
};

void begin_timeline(struct timeline *timeline, const char *description);
void end_timeline(const struct timeline *timeline);

void put_bar(const struct timeline *timeline, unsigned thread, uint64_t from, uint64_t to,
             const char *class_name, const char *label);
void put_wait(const struct timeline *timeline, unsigned thread, uint64_t from, uint64_t to);
void put_cross(const struct timeline *timeline, unsigned thread, uint64_t time);
// At the end of the thread's row.
void put_result(const struct timeline *timeline, unsigned thread, const char *class_name,
                const char *text);
