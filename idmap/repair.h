// The upkeep of a grid: once it is closed for repair, the last walker to leave reopens every cell.
//
// The count of walkers says when that is safe, and never who stops where. To know it by loads and
// stores would take a register for each of the kernel's four million thread ids.
#pragma once

#include "idmap/bouncer.h"

// All zero is open, with nobody inside.
struct repairs {
    reg32 walkers; // twice their number, plus one while the grid is closed
};

// Waits while the grid is closed. A walk lasts for as long as the walker has its cell.
void begin_walk(struct repairs *repairs);
void close_for_repair(struct repairs *repairs);
void end_walk(struct repairs *repairs, struct bouncer cells[], unsigned cell_count);
