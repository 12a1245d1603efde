#include "analysis/verdict.h"

#include "analysis/memory.h"

#include <math.h>
#include <stdlib.h>

// The part of the run that a fix must be able to save.
static const double LEAST_SAVING = 0.1;
// Beyond this a speedup says only that the threads did little but wait.
static const double MOST_SAVING = 0.999;

// The share of calls that wait in a convoy, and the share of the run for which a busy lock is held.
static const double CONVOY = 0.1, BUSY = 0.2;

struct span {
    uint64_t from_ns, to_ns; // on CLOCK_REALTIME
};

static int by_start(const void *first, const void *second)
{
    const struct span *a = first, *b = second;
    return (a->from_ns > b->from_ns) - (a->from_ns < b->from_ns);
}

static uint64_t time_covered(struct span *spans, size_t count)
{
    qsort(spans, count, sizeof *spans, by_start);
    uint64_t covered = 0, reached = 0;
    for (const struct span *span = spans; span < spans + count; span++) {
        add_capped(&covered, less(span->to_ns, span->from_ns > reached ? span->from_ns : reached));
        reached = span->to_ns > reached ? span->to_ns : reached;
    }
    return covered;
}

static uint64_t cpu_in(const struct snapshot *snapshot)
{
    return snapshot ? load_relaxed(&header_of(&snapshot->record)->cpu_ns) : 0;
}

// Returns the most that one thread waited. Threads that followed one another in an entry count as
// one, so that a thread for each request is judged as a pool would be.
static uint64_t add_threads(struct run *run, const struct snapshot *snapshot)
{
    uint64_t worst_ns = 0;
    for (uint32_t number = 1; number < snapshot->record.cells; number++) {
        if (!snapshot->threads[number])
            continue;
        struct thread_times times = times_in(snapshot, number);
        add_capped(&run->threads, times.threads);
        add_capped(&run->life_ns, times.life_ns);
        add_capped(&run->wait_ns, times.wait_ns);
        add_capped(&run->spun_ns, times.spun_ns);
        worst_ns = times.wait_ns > worst_ns ? times.wait_ns : worst_ns;
    }
    return worst_ns;
}

// A waiter that has slept needs a processor before it can take a free lock. That is the lock's
// fault only if it is busy, or so many calls wait that they form a convoy.
static double locks_share_of(const struct rows *rows, double length_ns)
{
    double all_ns = 0, locks_ns = 0;
    for (size_t i = 0; i < rows->all.list.count; i++) {
        const struct row *row = rows->all.list.items[i];
        const struct tally *tally = &row->tally;
        bool is_at_fault = (double)tally->waits >= CONVOY * (double)tally->acquisitions ||
                           (double)row->writers.hold_ns >= BUSY * length_ns;
        all_ns += (double)tally->wait_ns;
        locks_ns += (double)(is_at_fault ? tally->wait_ns : tally->blame_ns);
    }
    return all_ns > 0 ? locks_ns / all_ns : 1;
}

struct run run_of(const struct list *snapshots, const struct rows *rows)
{
    struct run run = {0};
    struct span *spans = allocate(snapshots->count + 1, sizeof *spans);
    double worst_ns = 0, worsts_ns = 0, lengths_ns = 0;
    for (size_t i = 0; i < snapshots->count; i++) {
        const struct snapshot *snapshot = snapshots->items[i], *earlier = snapshot->earlier;
        const struct record_header *header = header_of(&snapshot->record);
        if (header->version == 1)
            continue;
        spans[i] = (struct span){header->date_ns + (earlier ? earlier->length_ns : 0),
                                 header->date_ns + snapshot->length_ns};
        add_capped(&run.cpu_ns, less(cpu_in(snapshot), cpu_in(earlier)));
        add_capped(&run.unseen_threads, load_relaxed(&header->unseen_threads));
        run.processors = header->processors > run.processors ? header->processors : run.processors;

        double own_worst_ns = (double)add_threads(&run, snapshot);
        worst_ns = fmax(worst_ns, own_worst_ns);
        worsts_ns += own_worst_ns;
        lengths_ns += own_worst_ns > 0 ? (double)less(spans[i].to_ns, spans[i].from_ns) : 0;
    }
    run.length_ns = time_covered(spans, snapshots->count);
    free(spans);
    // Programs that ran one after another add up; those that ran side by side do not.
    double length_ns = fmax((double)run.length_ns, 1);
    run.worst_share = fmin(fmax(worst_ns / length_ns, worsts_ns / fmax(lengths_ns, length_ns)), 1);
    run.locks_share = locks_share_of(rows, length_ns);
    return run;
}

struct run_verdict judge_run(const struct run *run, bool hangs)
{
    if (run->length_ns == 0)
        return (struct run_verdict){0};
    double capacity_ns = (double)run->processors * (double)run->length_ns;
    double busy =
        capacity_ns > 0 ? fmin((double)less(run->cpu_ns, run->spun_ns) / capacity_ns, 1) : 0;
    struct run_verdict verdict = {.is_known = true, .busy_share = busy, .limit = BY_WAITING};
    double saving = fmin(run->worst_share, MOST_SAVING);
    if (saving >= LEAST_SAVING && run->locks_share < 0.5) {
        saving *= run->locks_share;
        verdict.limit = BY_SCHEDULING;
    }
    if (1 - busy < saving) {
        saving = 1 - busy;
        verdict.limit = BY_PROCESSORS;
    }
    verdict.is_lock_bound = hangs || saving >= LEAST_SAVING;
    verdict.speedup = 1 / (1 - saving);
    return verdict;
}
