// The blamed call stacks, merged into a tree by their functions' names.
#pragma once

#include "analysis/ranking.h"

#include <stdio.h>

// A line for each stack: its functions from the outermost, then the microseconds that it caused.
void put_folded(FILE *out, const struct ranking *ranking);

// Nested boxes, which page.css lays out as a flame graph.
void put_flame_graph(FILE *out, const struct ranking *ranking);
