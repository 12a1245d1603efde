#include "cli/profile/verdict_words.h"

#include "cli/profile/words.h"
#include "cli/support/escape.h"

#include <stdlib.h>
#include <sys/param.h>

enum { SPELLS_SHOWN = 4 };

static const char *beneficiary_of(const struct run *run)
{
    enum focus focus = run->chief->focus;
    if (run->is_of_spells)
        return focus == NAMED_THREADS ? "the named threads, while that lasts,"
                                      : "the work, while that lasts,";
    return focus == RUNS_END        ? "the run"
           : focus == NAMED_THREADS ? "the named threads"
                                    : "the threads that wait";
}

char *promise_of(const struct ranking *ranking, double speedup)
{
    const char *whom = beneficiary_of(&ranking->run);
    if (speedup < 1.005)
        return text_of("gain next to nothing");
    return speedup < 2 ? text_of("make %s about %s faster", whom, as_percentage(speedup - 1).text)
                       : text_of("make %s about %s times as fast", whom, as_ratio(speedup).text);
}

static char *ground_for(const struct run *run)
{
    const struct forecast *chief = run->chief;
    if (run->lacks_processors)
        return text_of(": other work kept the processor%s %s busy", plural(run->processors, "s"),
                       as_percentage(share_of_work(run)).text);
    if (run->locks_share < 0.5 && run->queued_ns < run->wait_ns)
        return text_of(": for %s of the waiting the lock was free, and the waiter not running",
                       as_percentage(1 - run->locks_share).text);
    if (chief->focus == RUNS_END && chief->saved_ns < chief->lost_ns / 2 &&
        chief->lost_ns > chief->basis_ns / 10)
        return text_of(": its end waits for other work too");
    return text_of("%s", "");
}

static void add_spells(struct list *findings, const struct run *run)
{
    const struct time_axis *axis = &run->chief->axis;
    uint64_t offset_ns = run->chief->history->offset_ns;
    if (axis->spells.count == 0 || axis->spells_ns >= 0.8 * (double)run->length_ns)
        return;
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    for (size_t i = 0; i < MIN(axis->spells.count, SPELLS_SHOWN); i++) {
        const struct spell *spell = axis->spells.items[i];
        fprintf(out, "%sfrom %.1f to %.1f s", i > 0 ? ", " : "",
                (double)(offset_ns + spell->from_ns) / 1e9,
                (double)(offset_ns + spell->to_ns) / 1e9);
    }
    if (axis->spells.count > SPELLS_SHOWN)
        fprintf(out, ", and %zu more times", axis->spells.count - SPELLS_SHOWN);
    char *times = end_text(&builder);
    add_finding(findings, STATEMENT, PLAIN, "Locks held it up for %s of the time: %s.",
                as_percentage(axis->spells_ns / (double)run->length_ns).text, times);
    free(times);
}

static void add_gain(struct list *findings, const struct ranking *ranking)
{
    const struct run *run = &ranking->run;
    char *promise = promise_of(ranking, speedup_by(run->saving)), *ground = ground_for(run);
    if (answer_of(ranking) == LOCK_BOUND)
        add_spells(findings, run);
    add_finding(findings, STATEMENT, PLAIN, "An end to all waiting for locks would %s%s.", promise,
                ground);
    if (run->chief->focus == ALL_THREADS && run->chief->history->has_log &&
        answer_of(ranking) == LOCK_BOUND)
        add_finding(findings, STATEMENT, FAINT,
                    "The run's end waits for no work, so all threads count alike. --threads GLOB "
                    "names those that matter.");
    free(promise);
    free(ground);
}

void add_verdict(struct list *findings, const struct ranking *ranking)
{
    static const struct {
        const char *words;
        enum style style;
    } headlines[] = {[NOT_LOCK_BOUND] = {"Not lock-bound", GOOD},
                     [CANNOT_TELL] = {"Cannot tell whether it is lock-bound", CAUTION},
                     [LOCK_BOUND] = {"Lock-bound", BAD}};
    const struct run *run = &ranking->run;
    enum answer answer = answer_of(ranking);
    if (answer == NO_VERDICT) {
        add_finding(
            findings, HEADLINE, STRONG,
            "No verdict, since the run's length is not on record. Threads waited %s for mutexes.",
            as_nanoseconds(ranking->total.wait_ns).text);
        return;
    }
    if (run->threads == 0 && row_count(ranking) == 0) {
        add_finding(findings, HEADLINE, headlines[answer].style,
                    "%s: in %s, the program locked no mutex or rwlock that can be ranked.",
                    headlines[answer].words, as_nanoseconds(run->length_ns).text);
        return;
    }
    add_finding(findings, HEADLINE, headlines[answer].style,
                "%s%s: in %s, %s thread%s spent %s of %s time waiting for locks%s.",
                headlines[answer].words,
                hangs(ranking)                              ? ", and deadlocked"
                : run->is_of_spells && answer == LOCK_BOUND ? " at times"
                                                            : "",
                as_nanoseconds(run->length_ns).text, as_tally(run->threads).text,
                plural(run->threads, "s"), as_percentage(share_of_waiting(run)).text,
                run->threads == 1 ? "its" : "their",
                answer == CANNOT_TELL ? " that doorway sees" : "");
    if (ranking->total.waits == 0 && run->queued_ns == 0)
        add_finding(findings, STATEMENT, PLAIN, "No thread waited%s.",
                    ranking->total.failed_tries || answer == CANNOT_TELL
                        ? " in a lock call"
                        : " for a lock, so a fix could gain nothing");
    else if (!hangs(ranking) && run->chief && !run->doubts.names_nobody)
        add_gain(findings, ranking);
}

static void add_bystanders(struct list *findings, const struct forecast *forecast)
{
    const struct delay *wait = forecast->bystanders_wait;
    const char *name = name_of_actor(forecast->history, wait->waiter);
    char *lock = wait->row ? lock_label(wait->row) : point_label(point_of(wait));
    char *word = shell_word(name);
    add_finding(findings, GAP, CAUTION,
                "Threads that the run's end does not wait for lost %s of their time, as at %s. If "
                "their work matters, try --threads %s.",
                as_percentage(forecast->bystanders_share).text, lock, word);
    free(word);
    free(lock);
}

static void add_names(struct list *findings, const struct ranking *ranking)
{
    enum { NAMES_SHOWN = 12 };
    struct catalogue seen = {0};
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    for (size_t i = 0; i < ranking->histories.count; i++) {
        const struct history *history = ranking->histories.items[i];
        for (size_t k = 0; history->has_log && k < history->actors.list.count; k++) {
            const char *name = name_of_actor(history, actor_at(history, k));
            size_t *uses = item_for(&seen, sizeof *uses, "%s", name);
            if (++*uses == 1 && seen.list.count <= NAMES_SHOWN)
                fprintf(out, "%s%s", seen.list.count > 1 ? ", " : "The names are: ", name);
        }
    }
    fputs(seen.list.count > 0 ? "" : "Records before version 3 have no names", out);
    char *names = end_text(&builder);
    add_finding(findings, GAP, CAUTION, "--threads '%s' matches no thread. %s.",
                ranking->brief.threads, names);
    free(names);
    free_catalogue(&seen);
}

void add_doubts(struct list *findings, const struct ranking *ranking)
{
    const struct doubts *doubts = &ranking->run.doubts;
    if (doubts->names_nobody)
        add_names(findings, ranking);
    if (doubts->has_daemonised)
        add_finding(
            findings, GAP, CAUTION,
            "The program left processes running, and this report ends here. For a daemon, "
            "use its foreground mode, or --output DIR and later `doorway report --for 10 DIR`.");
    if (doubts->futex_lanes > 0)
        add_finding(
            findings, GAP, CAUTION,
            "%s thread%s slept on futexes of %s own, for up to %s of the time. doorway cannot "
            "tell a lock from idleness there: try the runtime's own profiler, or `perf record "
            "-g -e syscalls:sys_enter_futex`.",
            as_tally(doubts->futex_lanes).text, plural(doubts->futex_lanes, "s"),
            doubts->futex_lanes == 1 ? "its" : "their", as_percentage(doubts->futex_share).text);
    if (doubts->was_unwatched)
        add_finding(
            findings, GAP, CAUTION,
            "Threads slept, and no command was watching to see whether on futexes of their "
            "own. Try `doorway profile`, or `doorway report --for 10` while the program runs.");
    if (doubts->polled) {
        char *lock = lock_label(doubts->polled);
        add_finding(
            findings, GAP, CAUTION,
            "%s tries of %s failed, and the time spent trying again is not measured. Let the "
            "program wait in a lock call, or look for the loop with `perf record -g`.",
            as_tally(doubts->polled->tally.failed_tries).text, lock);
        free(lock);
    }
    if (answer_of(ranking) == LOCK_BOUND)
        return;
    if (doubts->blocked) {
        char *point = point_label(doubts->blocked);
        add_finding(findings, GAP, CAUTION,
                    "Threads were blocked in the middle of their work for %s, at %s. That may be a "
                    "lock, a barrier or a service: look at who ended the waits, below.",
                    as_nanoseconds(doubts->blocked->tally.wait_ns).text, point);
        free(point);
    }
    if (doubts->bystanders)
        add_bystanders(findings, doubts->bystanders);
}
