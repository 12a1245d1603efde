// How `doorway compare` counts. It makes a file of this form and names it in DOORWAY_TALLY, which
// is private to the two. Every process maps it and adds to it as it goes, so the counts are whole
// however a process ends.
#pragma once

#include "base/registers.h"

#define TALLY_VARIABLE "DOORWAY_TALLY"
#define TALLY_MAGIC "doorway tally 1"

enum { TALLY_SHEETS = 61 };

struct tally {
    char magic[sizeof TALLY_MAGIC];
    reg8 opened; // by any process

    // A thread's id picks its sheet. They are spaced so that counting adds no contention.
    struct tally_sheet {
        _Alignas(128) reg64 acquisitions;
        reg64 wait_ns;
        reg64 longest_wait_ns;
    } sheets[TALLY_SHEETS];
};
