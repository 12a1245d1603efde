// A ranking in words and figures, the same for the terminal and the page.
#pragma once

#include "cli/output/table.h"
#include "cli/profile/summary.h"

struct overview {
    const struct ranking *ranking;
    struct catalogue names; // see count_names
    struct advice advice;
    size_t shown; // rows
    struct list findings;
    char *scope;
    struct table locks, holders, waiters, others;
    struct list remarks;
};

struct overview overview_of(const struct ranking *ranking, size_t top);
void free_overview(struct overview *overview);

void print_overview(FILE *out, const struct overview *overview);
