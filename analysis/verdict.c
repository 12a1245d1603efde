#include "analysis/verdict.h"

#include "analysis/memory.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

// The part of the run that a fix must be able to save.
static const double LEAST_SAVING = 0.1;
static const double MOST_SAVING = 0.999;

// The share of calls that wait in a convoy, and the share of the run for which a busy lock is held.
static const double CONVOY = 0.1, BUSY = 0.2;

enum {
    LEAST_TRIES = 100,
    LEAST_TRIES_PART = 10, // of the acquisitions
    LEAST_LOOKS_PART = 20,
    UNWATCHED_NS = 500000000, // a command would have looked by then
};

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

static void note_futexes(struct doubts *doubts, const struct thread_times *times)
{
    if (times->futex_looks == 0 || times->futex_looks < MIN(times->looks, 2) ||
        times->futex_looks < times->looks / LEAST_LOOKS_PART)
        return;
    doubts->futex_lanes++;
    doubts->futex_share =
        fmax(doubts->futex_share, (double)times->futex_looks / (double)MAX(times->looks, 1));
}

// Whether threads slept for a tenth of their time in ways that nothing accounts for.
static bool has_unexplained_sleep(const struct history *history)
{
    double life_ns = 0, known_ns = (double)history->cpu_ns;
    for (size_t i = 0; i < history->actors.list.count; i++)
        life_ns += (double)life_of(actor_at(history, i));
    for (size_t i = 0; i < history->delays.count; i++)
        known_ns += (double)delay_at(history, i)->amount_ns;
    return history->lanes > 1 && life_ns - known_ns >= LEAST_SAVING * (double)history->length_ns;
}

// Returns the most that one lane waited.
static uint64_t add_lanes(struct run *run, const struct snapshot *snapshot,
                          const struct history *history)
{
    uint64_t worst_ns = 0, looks = 0;
    for (uint32_t number = 1; number < snapshot->record.cells; number++) {
        if (!snapshot->threads[number])
            continue;
        struct thread_times times = times_in(snapshot, number);
        add_capped(&run->threads, times.threads);
        add_capped(&run->life_ns, times.life_ns);
        add_capped(&run->wait_ns, times.wait_ns);
        add_capped(&run->spun_ns, times.spun_ns);
        add_capped(&looks, times.looks);
        note_futexes(&run->doubts, &times);
        worst_ns = MAX(worst_ns, times.wait_ns);
    }
    run->doubts.was_unwatched |= looks == 0 && history->has_log &&
                                 history->length_ns >= UNWATCHED_NS &&
                                 has_unexplained_sleep(history);
    return worst_ns;
}

static void add_programs(struct run *run, const struct list *snapshots,
                         const struct list *histories, const struct rows *rows)
{
    struct span *spans = allocate(snapshots->count + 1, sizeof *spans);
    for (size_t i = 0; i < snapshots->count; i++) {
        const struct snapshot *snapshot = snapshots->items[i];
        const struct record_header *header = header_of(&snapshot->record);
        struct history *history = histories->items[i];
        if (header->version == 1)
            continue;
        spans[i] = (struct span){header->date_ns + history->offset_ns,
                                 header->date_ns + snapshot->length_ns};
        add_capped(&run->cpu_ns, history->cpu_ns);
        add_capped(&run->unseen_threads, load_relaxed(&header->unseen_threads));
        run->doubts.is_incomplete |= snapshot->record.overflowed || run->unseen_threads > 0;
        uint64_t worst_ns = add_lanes(run, snapshot, history);
        if (!history->has_log)
            imagine_delays(history, rows, worst_ns);
        for (size_t k = 0; k < history->delays.count; k++) {
            const struct delay *delay = delay_at(history, k);
            add_capped(&run->queued_ns, delay->gain && !delay->row ? delay->amount_ns : 0);
        }
    }
    run->length_ns = time_covered(spans, snapshots->count);
    free(spans);
}

// A waiter that has slept needs a processor before it can take a free lock. That is the lock's
// fault only if it is very hot or busy, or so many calls wait that they form a convoy.
static void find_faults(struct run *run, const struct list *rows)
{
    double all_ns = 0, locks_ns = 0;
    for (size_t i = 0; i < rows->count; i++) {
        struct row *row = rows->items[i];
        const struct tally *tally = &row->tally;
        bool is_at_fault = tally->skipped_holds > 0 ||
                           (double)tally->waits >= CONVOY * (double)tally->acquisitions ||
                           (double)row->writers.hold_ns >= BUSY * (double)run->length_ns ||
                           tally->blame_ns >= tally->wait_ns / 2;
        row->gain.fault = is_at_fault ? 1 : (double)tally->blame_ns / (double)tally->wait_ns;
        all_ns += (double)tally->wait_ns;
        locks_ns += row->gain.fault * (double)tally->wait_ns;
    }
    run->locks_share = all_ns > 0 ? locks_ns / all_ns : 1;
}

// A program that polls with trylock waits where no clock of ours runs. One that tries once before
// it waits does not.
static const struct row *most_polled(const struct list *rows)
{
    const struct row *worst = NULL;
    for (size_t i = 0; i < rows->count; i++) {
        const struct row *row = rows->items[i];
        uint64_t tries = row->tally.failed_tries;
        if (tries >= (worst ? worst->tally.failed_tries : LEAST_TRIES) &&
            tries >= row->tally.acquisitions / LEAST_TRIES_PART && tries / 2 > row->tally.waits)
            worst = row;
    }
    return worst;
}

static bool outranks(const struct forecast *a, const struct forecast *b)
{
    if (!b || a->saved_ns != b->saved_ns)
        return !b || a->saved_ns > b->saved_ns;
    return a->lost_ns != b->lost_ns ? a->lost_ns > b->lost_ns
                                    : a->history->cpu_ns > b->history->cpu_ns;
}

// Returns the time of which the forecasts save a part. Programs that ran one after another add up,
// and for those that ran side by side this gives their mean.
static double add_forecasts(struct run *run, const struct list *histories, const char *threads)
{
    double saved_ns = 0, basis_ns = 0, lengths_ns = 0, active_ns = 0;
    size_t named = 0;
    for (size_t i = 0; i < histories->count; i++) {
        const struct history *history = histories->items[i];
        if (history->length_ns == 0)
            continue;
        struct forecast *forecast = forecast_for(history, threads);
        append(&run->forecasts, forecast);
        named += forecast->focus == NAMED_THREADS ? forecast->threads : 0;
        active_ns += forecast->axis.active_ns;
        if (outranks(forecast, run->chief))
            run->chief = forecast;
        if (forecast->bystanders_wait)
            run->doubts.bystanders = forecast;
        if (forecast->saved_ns <= forecast->basis_ns / 100 && histories->count > 1)
            continue;
        saved_ns += forecast->saved_ns;
        basis_ns += forecast->basis_ns;
        lengths_ns += (double)history->length_ns;
    }
    run->doubts.names_nobody = threads && named == 0;
    double length_ns = fmax((double)run->length_ns, 1);
    if (!run->chief)
        return length_ns;
    // A script may have spent most of its time asleep, around a program that was lock-bound.
    run->is_of_spells = run->chief->is_of_spells ||
                        (run->chief->axis.spells_ns > 0 && saved_ns < LEAST_SAVING * length_ns &&
                         lengths_ns < length_ns && basis_ns >= active_ns / 2 && basis_ns > 0);
    if (!run->is_of_spells && (named == 0 || basis_ns == 0))
        basis_ns = fmax(basis_ns, length_ns);
    run->processors = (unsigned)ceil(run->chief->history->processors);
    double idle = histories->count > 1 ? 1 - share_of_work(run) : 1;
    run->lacks_processors =
        (run->chief->lacks_processors && share_of_work(run) >= 0.5) || idle < saved_ns / basis_ns;
    run->saving = fmin(fmin(saved_ns / basis_ns, idle), MOST_SAVING);
    run->runs_saving = fmin(saved_ns / fmax(lengths_ns, length_ns), run->saving);
    return basis_ns;
}

static void settle_gain(struct gain *gain, const struct run *run, double basis_ns)
{
    gain->speedup = speedup_by(fmin(gain->saved_ns / basis_ns, run->saving));
}

struct run run_of(const struct list *snapshots, const struct list *histories, struct rows *rows,
                  struct wait_points *points, const struct brief *brief)
{
    struct run run = {.doubts.has_daemonised = brief->has_daemonised};
    add_programs(&run, snapshots, histories, rows);
    find_faults(&run, &rows->all.list);
    run.doubts.polled = most_polled(&rows->all.list);
    double basis_ns = add_forecasts(&run, histories, brief->threads);
    for (size_t i = 0; i < rows->all.list.count; i++)
        settle_gain(&((struct row *)rows->all.list.items[i])->gain, &run, basis_ns);
    for (size_t i = 0; i < points->all.list.count; i++) {
        struct wait_point *point = points->all.list.items[i];
        settle_gain(&point->gain, &run, basis_ns);
        const struct wait_point *worst = run.doubts.blocked;
        bool is_followed = run.chief && run.chief->focus == RUNS_END && !point->has_rivals;
        if (point->may_be_lock && !is_followed &&
            (!worst || point->tally.wait_ns > worst->tally.wait_ns))
            run.doubts.blocked = point;
    }
    return run;
}

void free_run(struct run *run)
{
    for (size_t i = 0; i < run->forecasts.count; i++)
        free_forecast(run->forecasts.items[i]);
    free(run->forecasts.items);
}

enum answer judge_run(const struct run *run, bool hangs)
{
    const struct doubts *doubts = &run->doubts;
    if (run->length_ns == 0 || !run->chief)
        return NO_VERDICT;
    if (hangs || run->saving >= LEAST_SAVING)
        return LOCK_BOUND;
    return doubts->futex_lanes > 0 || doubts->was_unwatched || doubts->polled || doubts->blocked ||
                   doubts->bystanders || doubts->has_daemonised || doubts->is_incomplete ||
                   doubts->names_nobody
               ? CANNOT_TELL
               : NOT_LOCK_BOUND;
}

double share_of_waiting(const struct run *run)
{
    return fmin(((double)run->wait_ns + (double)run->queued_ns) / (double)MAX(run->life_ns, 1), 1);
}

double share_of_work(const struct run *run)
{
    double capacity_ns =
        (run->chief ? run->chief->history->processors : 0) * (double)run->length_ns;
    return capacity_ns > 0 ? fmin((double)less(run->cpu_ns, run->spun_ns) / capacity_ns, 1) : 0;
}
