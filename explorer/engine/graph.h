// The states that a search has reached, and the moves between them.
#pragma once

#include "explorer/engine/machine.h"
#include "explorer/engine/support.h"

struct node {
    uint32_t parent;
    struct move move;                  // from the parent
    unsigned able : 2 * MAX_THREADS;   // a bit for each actor that a fair schedule must let move
    unsigned unfinished : MAX_THREADS; // a bit for each thread
    uint32_t first_edge;
};

// Perverse moves have none.
struct edge {
    uint32_t to;
    uint32_t next; // from the same node; 0 ends the list
    struct move move;
    bool progress;
};

enum { EDGE_LIMIT = 4 * SET_LIMIT };

struct graph {
    struct set states;
    struct node *nodes;
    struct edge *edges;
    uint32_t edge_count;
};

enum { LONGEST_CYCLE = 10000 };

struct cycle {
    uint32_t start;
    unsigned length;
    struct move moves[LONGEST_CYCLE];
};

// Looks for a way to run for ever in which every actor that can move gets its turns, and yet some
// of the `starved` threads stay unfinished and none of them makes progress.
bool find_fair_cycle(const struct graph *graph, unsigned starved, struct cycle *cycle);
