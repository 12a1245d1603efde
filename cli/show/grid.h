// doorway show grid: threads walk the triangle of Bouncers, and get their indices.
#pragma once

#include "cli/output/table.h"
#include "kit/records.h"

#define GRID_LEGEND                                                                                \
    "Every thread starts at cell 0. A Bouncer stops at most one, and sends the rest right or "     \
    "down."
#define ANSWERS_LEGEND                                                                             \
    "Right: it was shut already. Down: it was open, but another thread came after. Stop: neither."
#define AGAIN_FORMAT "To draw this again: doorway show grid --threads %u --seed %u"
#define INDEX_LEGEND                                                                               \
    "Its cell admits a thread to a small Bakery, inside which it takes the lowest free index."

struct walks {
    unsigned threads, seed;
    unsigned side; // of the triangle that they reached
    struct walk of[MOST_THREADS];
};

struct walks take_walks(unsigned threads, unsigned seed);

// As idmap/grid.h numbers them.
static inline unsigned cell_at(unsigned row, unsigned column)
{
    unsigned diagonal = row + column;
    return diagonal * (diagonal + 1) / 2 + row;
}

// A bit for each thread that the cell sent that way.
unsigned sent(const struct walks *walks, unsigned cell, enum answer answer);
const char *sign_for(enum answer answer);
struct table summarise_walks(const struct walks *walks);

void print_walks(FILE *out, const struct walks *walks);
void put_walks_page(FILE *out, const void *walks); // in grid_html.c
