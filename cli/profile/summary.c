#include "cli/profile/summary.h"

#include "analysis/memory.h"
#include "cli/profile/remarks.h"
#include "cli/profile/words.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { LEAVERS_SHOWN = 5, CULPRITS_PART = 10 };

PRINTF_LIKE(4)
static void add(struct list *findings, int role, enum style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct text_builder builder;
    vfprintf(begin_text(&builder), format, arguments);
    va_end(arguments);
    char *text = end_text(&builder);
    struct finding *finding = allocate(1, sizeof *finding + strlen(text) + 1);
    *finding = (struct finding){role, style};
    memcpy(finding->text, text, strlen(text));
    append(findings, finding);
    free(text);
}

static char *ground_for(const struct run *run, const struct run_verdict *verdict)
{
    if (verdict->limit == BY_PROCESSORS)
        return text_of("other work kept the processors %s busy",
                       as_percentage(verdict->busy_share).text);
    if (verdict->limit == BY_SCHEDULING)
        return text_of("for %s of the waiting the lock was free, and the waiter not running",
                       as_percentage(1 - run->locks_share).text);
    return text_of("the thread that waited most lost %s of the run",
                   as_percentage(run->worst_share).text);
}

static void add_gain(struct list *findings, const struct run *run,
                     const struct run_verdict *verdict)
{
    char *ground = ground_for(run, verdict);
    if (verdict->speedup < 1.001)
        add(findings, STATEMENT, PLAIN, "A fix could gain next to nothing: %s.", ground);
    else if (verdict->speedup < 2)
        add(findings, STATEMENT, PLAIN, "A fix could make it at most %s faster: %s.",
            as_percentage(verdict->speedup - 1).text, ground);
    else
        add(findings, STATEMENT, PLAIN, "A fix could make it at most %s times as fast: %s.",
            as_ratio(verdict->speedup).text, ground);
    free(ground);
}

static void add_verdict(struct list *findings, const struct ranking *ranking)
{
    const struct run *run = &ranking->run;
    struct run_verdict verdict = judge_run(run, hangs(ranking));
    if (!verdict.is_known) {
        add(findings, HEADLINE, STRONG,
            "No verdict, since the run's length is not on record. Threads waited %s for mutexes.",
            as_nanoseconds(ranking->total.wait_ns).text);
        return;
    }
    if (run->threads == 0 && row_count(ranking) == 0) {
        add(findings, HEADLINE, GOOD,
            "Not lock-bound: in %s, the program locked no mutex or rwlock that can be ranked.",
            as_nanoseconds(run->length_ns).text);
        return;
    }
    add(findings, HEADLINE, verdict.is_lock_bound ? BAD : GOOD,
        "%s: in %s, %s thread%s spent %s of %s time waiting for locks.",
        hangs(ranking)          ? "Lock-bound, and deadlocked"
        : verdict.is_lock_bound ? "Lock-bound"
                                : "Not lock-bound",
        as_nanoseconds(run->length_ns).text, as_tally(run->threads).text, plural(run->threads, "s"),
        as_share(run->wait_ns, run->life_ns).text, run->threads == 1 ? "its" : "their");
    if (ranking->total.waits == 0)
        add(findings, STATEMENT, PLAIN, "No thread waited%s.",
            ranking->total.failed_tries ? " in a lock call" : ", so a fix could gain nothing");
    else if (!hangs(ranking))
        add_gain(findings, run, &verdict);
}

static const char *manner_of(const struct row *row, bool reading)
{
    return !row->is_rwlock ? "" : reading ? " as a reader" : " as a writer";
}

// Such as "queue_lock in push_job (queue.c:12)".
static char *grip_label(const struct grip *grip, const char *preposition)
{
    if (!grip->row)
        return text_of("a lock that the record had no room for");
    char *lock = lock_label(grip->row), *place = place_of(grip->trace);
    char *label =
        text_of("%s%s%s %s", lock, manner_of(grip->row, grip->reading), preposition, place);
    free(lock);
    free(place);
    return label;
}

static char *thread_label(const struct party *party)
{
    return *party->name ? text_of("%u (%s)", party->thread_id, party->name)
                        : text_of("%u", party->thread_id);
}

static void add_party(struct list *findings, const struct party *party)
{
    char *thread = thread_label(party);
    char *held = grip_label(&party->holds, ", taken in"),
         *awaited = grip_label(&party->awaits, " in");
    if (party->holds.trace)
        add(findings, DETAIL, PLAIN, "thread %s holds %s,", thread, held);
    else
        add(findings, DETAIL, PLAIN, "thread %s keeps readers out,", thread);
    add(findings, DETAIL, PLAIN, "  and has waited %s for %s",
        as_nanoseconds(party->awaits.ns).text, awaited);
    free(thread);
    free(held);
    free(awaited);
}

static void add_deadlock(struct list *findings, const struct list *parties)
{
    const struct party *first = parties->items[0];
    if (parties->count == 1)
        add(findings, STATEMENT, BAD, "Deadlock in process %u: a thread waits for itself.",
            first->process_id);
    else
        add(findings, STATEMENT, BAD, "Deadlock in process %u: %zu threads wait for each other.",
            first->process_id, parties->count);
    for (size_t i = 0; i < parties->count; i++)
        add_party(findings, parties->items[i]);
}

static void add_leaver(struct list *findings, const struct party *party)
{
    char *thread = thread_label(party), *held = grip_label(&party->holds, ", taken in");
    if (party->stuck == 0)
        add(findings, STATEMENT, CAUTION, "Thread %s has exited, and still holds %s.", thread,
            held);
    else
        add(findings, STATEMENT, BAD,
            "Deadlock in process %u: thread %s has exited, and still holds %s. %zu thread%s for "
            "it.",
            party->process_id, thread, held, party->stuck, party->stuck == 1 ? " waits" : "s wait");
    free(thread);
    free(held);
}

static void add_hangs(struct list *findings, const struct ranking *ranking)
{
    for (size_t i = 0; i < ranking->deadlocks.count; i++)
        add_deadlock(findings, ranking->deadlocks.items[i]);
    size_t harmless = 0;
    for (size_t i = 0; i < ranking->leavers.count; i++) {
        const struct party *party = ranking->leavers.items[i];
        if (party->stuck > 0 || ++harmless <= LEAVERS_SHOWN)
            add_leaver(findings, party);
    }
    if (harmless > LEAVERS_SHOWN)
        add(findings, STATEMENT, CAUTION, "JSON lists %zu more such locks.",
            harmless - LEAVERS_SHOWN);
}

static void add_heirs(struct list *findings, const struct ranking *ranking)
{
    for (size_t i = 0; i < ranking->heirs.count && i < LEAVERS_SHOWN; i++) {
        const struct party *party = ranking->heirs.items[i];
        char *awaited = grip_label(&party->awaits, " in");
        add(findings, STATEMENT, BAD,
            "Process %u has waited %s for %s, which none of its threads has taken. It was probably "
            "forked while that lock was held: see pthread_atfork.",
            party->process_id, as_nanoseconds(party->awaits.ns).text, awaited);
        free(awaited);
    }
}

static void add_culprit(struct list *findings, const struct ranking *ranking)
{
    const struct site *site = culprit_of(ranking);
    if (!site || hangs(ranking))
        return;
    const struct tally *tally = &site->tally;
    bool matters = judge_run(&ranking->run, false).is_lock_bound &&
                   tally->blame_ns >= ranking->total.wait_ns / CULPRITS_PART;
    char *place = place_of(site->holder), *lock = lock_label(site->row);
    add(findings, STATEMENT, matters ? STRONG : PLAIN,
        "%s: %s held %s%s for up to %s, and caused %s of the waiting (%s).",
        matters ? "Culprit" : "Worst holder", place, lock, manner_of(site->row, site->reading),
        as_nanoseconds(tally->longest_hold_ns).text,
        as_share(tally->blame_ns, ranking->total.wait_ns).text,
        as_nanoseconds(tally->blame_ns).text);
    free(place);
    free(lock);
}

struct list summary_of_ranking(const struct ranking *ranking, const struct advice *advice)
{
    struct list findings = {0}, gaps = gaps_in(ranking);
    add_verdict(&findings, ranking);
    add_hangs(&findings, ranking);
    add_heirs(&findings, ranking);
    add_culprit(&findings, ranking);
    if (advice->text)
        add(&findings, STATEMENT, PLAIN, "%s", advice->text);
    if (advice->command)
        add(&findings, COMMAND, STRONG, "%s", advice->command);
    for (size_t i = 0; i < gaps.count; i++)
        add(&findings, GAP, CAUTION, "%s", (const char *)gaps.items[i]);
    add(&findings, GAP, FAINT, NEVER_MEASURED);
    free_list_and_items(&gaps);
    return findings;
}

struct list summary_of_hangs(const struct ranking *ranking)
{
    struct list findings = {0};
    add_hangs(&findings, ranking);
    return findings;
}

void print_summary(FILE *out, const struct list *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *finding = findings->items[i];
        fputs(finding->role == DETAIL || finding->role == COMMAND ? "  " : "", out);
        put_styled(out, finding->style, finding->text);
        fputc('\n', out);
    }
}
