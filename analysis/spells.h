// A run's time axis, and the spells on it in which threads were held up by locks.
#pragma once

#include "analysis/history.h"

// One stretch of the axis. The shares are of its length.
struct slice {
    double waiting; // the mean number of threads that waited for a lock
    double lost;    // by the lane that waited most, as far as that was the locks' fault
    double busy;    // the processors' time outside waits, as a share of all that there was
    bool is_in_spell;
};

struct spell {
    uint64_t from_ns, to_ns;
};

struct time_axis {
    double slice_ns;
    size_t count;
    struct slice *slices;
    struct list spells;
    double spells_ns;
    double active_ns; // in spells, or with a processor at work
};

// `is_chosen` says by each actor's index whose waits count.
struct time_axis time_axis_of(const struct history *history, const bool *is_chosen);
void free_time_axis(struct time_axis *axis);

bool is_in_spell(const struct time_axis *axis, const struct delay *delay);

// The most time that idle processors could save while threads were waiting.
double idle_time(const struct time_axis *axis, bool in_spells_only);
