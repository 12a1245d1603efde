#include "analysis/spells.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

enum {
    FEWEST_SLICES = 50,
    MOST_SLICES = 100000,
    SLICE_NS = 100000000,
    SHORTEST_SPELL_NS = 200000000,
    SPELL_GRAINS = 8, // a sampled wait stands for a grain that may have been spread far and wide
};

static const double SPELL_LOSS = 0.25, ACTIVE_PROCESSORS = 0.02;

static size_t slice_at(const struct time_axis *axis, double time_ns)
{
    return (size_t)fmin(fmax(time_ns / axis->slice_ns, 0), (double)axis->count - 1);
}

static double share_of_slice(const struct time_axis *axis, size_t slice, double from_ns,
                             double to_ns)
{
    double start_ns = (double)slice * axis->slice_ns;
    return fmax(fmin(to_ns, start_ns + axis->slice_ns) - fmax(from_ns, start_ns), 0) /
           axis->slice_ns;
}

// A lane's waits come one after another.
struct lane {
    size_t slice;
    double lost;
};

static void add_delay(struct time_axis *axis, const struct delay *delay, struct lane *lane)
{
    double from_ns = (double)MIN(delay->began_ns, less(delay->ended_ns, delay->amount_ns));
    double to_ns = (double)delay->ended_ns;
    double density = (double)delay->amount_ns / fmax(to_ns - from_ns, 1);
    for (size_t i = slice_at(axis, from_ns); i <= slice_at(axis, to_ns); i++) {
        double share = density * share_of_slice(axis, i, from_ns, to_ns);
        *lane = (struct lane){i, (lane->slice == i ? lane->lost : 0) + share * delay->gain->fault};
        axis->slices[i].waiting += share;
        axis->slices[i].lost = fmax(axis->slices[i].lost, fmin(lane->lost, 1));
    }
}

// In processors, for now.
static void add_cpu_time(struct time_axis *axis, const struct history *history)
{
    struct cpu_sample last = {0};
    for (size_t k = 0; k < history->cpu_samples.count; k++) {
        const struct cpu_sample *sample = history->cpu_samples.items[k];
        if (sample->time_ns <= last.time_ns || sample->cpu_ns < last.cpu_ns)
            continue;
        double from_ns = (double)last.time_ns, to_ns = (double)sample->time_ns;
        for (size_t i = slice_at(axis, from_ns); i <= slice_at(axis, to_ns); i++)
            axis->slices[i].busy += (double)(sample->cpu_ns - last.cpu_ns) / (to_ns - from_ns) *
                                    share_of_slice(axis, i, from_ns, to_ns);
        last = *sample;
    }
}

// Processor time comes in lumps: the kernel accounts it by ticks, and a quota stops a program for
// most of a tenth of a second. So what a slice has beyond its room goes to the next.
static void leave_out_spinning(struct time_axis *axis, const struct history *history)
{
    double waiting = 0, surplus = 0;
    for (size_t i = 0; i < axis->count; i++)
        waiting += axis->slices[i].waiting;
    double spinning = waiting > 0 ? (double)history->spun_ns / axis->slice_ns / waiting : 0;
    if (history->has_log) // some of it may be that of threads that do not count
        spinning = fmin(spinning, 1);
    for (struct slice *slice = axis->slices; slice < axis->slices + axis->count; slice++) {
        double used = fmax(slice->busy - spinning * slice->waiting, 0) + surplus;
        slice->busy = history->processors > 0 ? fmin(used / history->processors, 1) : 0;
        surplus = fmax(used - history->processors, 0);
    }
}

static bool is_held_up(const struct time_axis *axis, size_t i)
{
    return i < axis->count && fmin(axis->slices[i].lost, 1 - axis->slices[i].busy) >= SPELL_LOSS;
}

static void add_spell(struct time_axis *axis, const struct history *history, size_t first,
                      size_t end)
{
    double lost = 0, idle = 0, length_ns = (double)(end - first) * axis->slice_ns;
    for (size_t i = first; i < end; i++) {
        lost += axis->slices[i].lost;
        idle += 1 - axis->slices[i].busy;
    }
    if (length_ns < SHORTEST_SPELL_NS ||
        fmin(lost, idle) * axis->slice_ns < SPELL_GRAINS * (double)history->grain_ns)
        return;
    for (size_t i = first; i < end; i++)
        axis->slices[i].is_in_spell = true;
    struct spell *spell = allocate(1, sizeof *spell);
    *spell = (struct spell){(uint64_t)((double)first * axis->slice_ns),
                            (uint64_t)((double)end * axis->slice_ns)};
    append(&axis->spells, spell);
    axis->spells_ns += length_ns;
}

// One calm slice does not end a spell.
static void find_spells(struct time_axis *axis, const struct history *history)
{
    for (size_t first = 0, end; first < axis->count; first = end + 1) {
        for (end = first; is_held_up(axis, end) || (end > first && is_held_up(axis, end + 1));)
            end++;
        add_spell(axis, history, first, end);
    }
    for (const struct slice *slice = axis->slices; slice < axis->slices + axis->count; slice++)
        if (slice->is_in_spell || slice->busy * history->processors >= ACTIVE_PROCESSORS)
            axis->active_ns += axis->slice_ns;
}

struct time_axis time_axis_of(const struct history *history, const bool *is_chosen)
{
    size_t count = MIN(MAX(history->length_ns / SLICE_NS, FEWEST_SLICES), MOST_SLICES);
    struct time_axis axis = {(double)MAX(history->length_ns, 1) / (double)count, count,
                             .slices = allocate(count, sizeof *axis.slices)};
    struct lane *lanes = allocate(history->lanes, sizeof *lanes);
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        if (delay->gain && is_chosen[delay->waiter->index])
            add_delay(&axis, delay, &lanes[delay->waiter->lane]);
    }
    free(lanes);
    add_cpu_time(&axis, history);
    leave_out_spinning(&axis, history);
    if (history->has_log)
        find_spells(&axis, history);
    return axis;
}

void free_time_axis(struct time_axis *axis)
{
    free(axis->slices);
    free_list_and_items(&axis->spells);
}

bool is_in_spell(const struct time_axis *axis, const struct delay *delay)
{
    return axis->slices[slice_at(axis, ((double)delay->began_ns + (double)delay->ended_ns) / 2)]
        .is_in_spell;
}

double idle_time(const struct time_axis *axis, bool in_spells_only)
{
    double idle = 0;
    for (const struct slice *slice = axis->slices; slice < axis->slices + axis->count; slice++)
        if (in_spells_only ? slice->is_in_spell : slice->waiting > 0)
            idle += 1 - slice->busy;
    return idle * axis->slice_ns;
}
