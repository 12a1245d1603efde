#include "cli/profile/advice.h"

#include "analysis/memory.h"
#include "analysis/patterns.h"
#include "cli/profile/words.h"
#include "cli/support/escape.h"
#include "locks/table.h"

#include <stdlib.h>
#include <string.h>

static bool is_glibcs(const char *lock)
{
    return strcmp(lock, "glibc") == 0;
}

// A fast- lock hands over as quickly as any that we have, and an rwlock's readers do not queue.
static void suggest_route(struct advice *advice, const struct ranking *ranking,
                          const struct row *row, struct catalogue *names)
{
    if (row->is_rwlock || strncmp(row->lock, "fast-", strlen("fast-")) == 0)
        return;
    char *quicker = is_glibcs(row->lock) ? text_of(DEFAULT_LOCK) : text_of("fast-%s", row->lock);
    advice->route = route_for(row, quicker, names);
    free(quicker);
    if (!advice->route || ranking->processes.count == 0)
        return;
    const struct process *first = ranking->processes.items[0];
    char *lock = shell_word(first->lock), *route = shell_word(advice->route);
    char *program = shell_command(first->command);
    advice->command =
        text_of("doorway %s %s --route %s -- %s",
                is_glibcs(first->lock) ? "compare --locks" : "run --lock", lock, route, program);
    free(lock);
    free(route);
    free(program);
}

static uint64_t mean_hold(const struct tally *tally)
{
    return tally->holds ? tally->hold_ns / tally->holds : tally->hold_ns;
}

static bool is_mostly_brief(const struct site *site)
{
    return mean_hold(&site->tally) < LONG_HOLD_NS / 10;
}

// Whether long holds are the trouble, rather than many short ones.
static bool has_long_holds(const struct ranking *ranking, const struct site *culprit)
{
    const struct run *run = &ranking->run;
    if (culprit->tally.long_blame_ns < culprit->tally.blame_ns / 2)
        return false;
    if (!is_mostly_brief(culprit))
        return true;
    // Threads that spend their time in brief holds are often preempted in one.
    if (run->threads > run->processors && culprit->tally.hold_ns >= run->length_ns / 2)
        return false;
    return culprit->row->tally.blame_ns >= handover_ns(&row_at(ranking, 0)->tally);
}

static bool passes_through(const struct trace *trace, const struct frame *function)
{
    struct list frames = frames_from_place(trace);
    bool found = false;
    for (size_t i = 0; i < frames.count; i++)
        found |= strcmp(((const struct frame *)frames.items[i])->name, function->name) == 0;
    free(frames.items);
    return found;
}

// A wait for another lock, under the culprit's function, that could make up most of its holds.
static const struct site *inner_wait(const struct ranking *ranking, const struct site *culprit)
{
    uint64_t hold_ns = culprit->tally.hold_ns;
    for (size_t i = 0; i < row_count(ranking); i++) {
        const struct list *sites = &row_at(ranking, i)->sites.list;
        for (size_t k = 0; k < sites->count; k++) {
            const struct site *site = sites->items[k];
            if (site->row != culprit->row && site->tally.wait_ns > hold_ns / 2 &&
                site->tally.wait_ns <= hold_ns &&
                passes_through(site->waiter, culprit->holder->place))
                return site;
        }
    }
    return NULL;
}

static void point_further(FILE *out, const struct site *wait)
{
    struct list holders = blamed_sites(&wait->row->sites.list);
    if (holders.count > 0) {
        char *lock = lock_label(wait->row);
        char *place = place_of(((const struct site *)holders.items[0])->holder);
        fprintf(out, " It waited %s for %s itself; if that was during this hold, start with %s.",
                as_nanoseconds(wait->tally.wait_ns).text, lock, place);
        free(lock);
        free(place);
    }
    free(holders.items);
}

static struct advice shorten(const struct ranking *ranking, const struct site *culprit)
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    char *function = function_of(culprit->holder), *lock = lock_label(culprit->row);
    fprintf(out, "Shorten this hold: let %s do its slow work without %s.", function, lock);
    const struct site *wait = inner_wait(ranking, culprit);
    if (wait)
        point_further(out, wait);
    else if (is_mostly_brief(culprit))
        fprintf(out, " Its holds average %s, so look for a rare, slow path%s.",
                as_nanoseconds(mean_hold(&culprit->tally)).text,
                ranking->run.threads > ranking->run.processors
                    ? "; if there is none, holders are being preempted, so run fewer threads"
                    : "");
    free(function);
    free(lock);
    return (struct advice){.kind = "shorten", .text = end_text(&builder)};
}

static struct advice split(const struct ranking *ranking, const struct row *row,
                           struct catalogue *names)
{
    struct advice advice = {.kind = "split"};
    suggest_route(&advice, ranking, row, names);
    const struct tally *tally = &row->tally;
    char *lock = lock_label(row);
    advice.text =
        text_of("Split %s, or take it less often: it was taken %s times, for %s each, and "
                "was being handed over during %s of the waiting.%s",
                lock, as_tally(tally->acquisitions).text, as_nanoseconds(mean_hold(tally)).text,
                as_share(handover_ns(tally), tally->wait_ns).text,
                advice.command ? " A lock that hands over faster may help too. Try:" : "");
    free(lock);
    return advice;
}

static struct advice advice_on_hang(const struct ranking *ranking)
{
    const struct list *deadlocks = &ranking->deadlocks;
    const char *text = "Unlock on every path by which that thread can end.";
    if (deadlocks->count > 0)
        text = ((const struct list *)deadlocks->items[0])->count == 1
                   ? "Release the lock before taking it again."
                   : "Take these locks in one order everywhere, or release one before taking the "
                     "next.";
    return (struct advice){.kind = "deadlock", .text = text_of("%s", text)};
}

static struct advice advice_on_own_lock(const struct wait_point *point)
{
    if (point->is_gil)
        return (struct advice){
            .kind = "split",
            .text =
                text_of("Only one thread runs Python at a time: use processes, code that releases "
                        "the GIL, or a free-threaded build.")};
    return (struct advice){.kind = "shorten",
                           .text =
                               text_of("Do less between taking this turn and giving it up, or let "
                                       "threads take turns at different things.")};
}

static bool was_inherited(const struct ranking *ranking, const struct row *row)
{
    for (size_t i = 0; i < ranking->heirs.count; i++)
        if (((const struct party *)ranking->heirs.items[i])->awaits.row == row)
            return true;
    return false;
}

struct advice advise_on_ranking(const struct ranking *ranking, struct catalogue *names)
{
    if (hangs(ranking))
        return advice_on_hang(ranking);
    if (answer_of(ranking) != LOCK_BOUND)
        return (struct advice){0};
    if (own_lock_at_fault(ranking))
        return advice_on_own_lock(own_lock_at_fault(ranking));
    if (row_count(ranking) == 0)
        return (struct advice){0};
    const struct row *hottest = row_at(ranking, 0);
    if (was_inherited(ranking, hottest))
        return (struct advice){0};
    const struct site *culprit = culprit_of(ranking);
    return culprit && has_long_holds(ranking, culprit) ? shorten(ranking, culprit)
                                                       : split(ranking, hottest, names);
}

void free_advice(struct advice *advice)
{
    free(advice->text);
    free(advice->route);
    free(advice->command);
}
