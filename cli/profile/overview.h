// A ranking in words and figures, the same for the terminal and the page.
#pragma once

#include "cli/output/table.h"
#include "cli/output/units.h"
#include "cli/profile/ranking.h"

struct overview {
    const struct ranking *ranking;
    size_t shown; // rows
    char *headline;
    char *scope;
    struct table mutexes;
    struct table sites;
    struct list remarks; // what the figures leave out
    char *route_option;  // ready to paste; null if there is none
};

#define ROUTE_INVITATION "To try another lock on row 1 alone, add this to run or compare:"

// `route` may be null.
struct overview overview_of(const struct ranking *ranking, size_t top, const char *route);
void free_overview(struct overview *overview);

void print_overview(FILE *out, const struct overview *overview);

struct figure as_nanoseconds(double nanoseconds);
struct figure as_share(uint64_t part, uint64_t whole); // 81%, 2.5%, <0.1%

// The caller frees these.
char *row_label(const struct ranking *ranking, const struct row *row);
char *source_of(const struct frame *frame); // queue.c:12, or else what is known of its file
