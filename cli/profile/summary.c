#include "cli/profile/summary.h"

#include "analysis/memory.h"
#include "cli/profile/order_words.h"
#include "cli/profile/remarks.h"
#include "cli/profile/verdict_words.h"
#include "cli/profile/words.h"

#include <stdlib.h>

enum { LEAVERS_SHOWN = 5, CULPRITS_PART = 10 };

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
    char *label = text_of(
        "%s%s%s %s%s", lock, manner_of(grip->row, grip->reading), preposition, place,
        grip->is_guessed && grip->trace->place->call->offset != grip->trace->returns[0].offset
            ? " or another caller of its wrapper"
            : "");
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
        add_finding(findings, DETAIL, PLAIN, "thread %s holds %s,", thread, held);
    else
        add_finding(findings, DETAIL, PLAIN, "thread %s keeps readers out,", thread);
    add_finding(findings, DETAIL, PLAIN, "  and has waited %s for %s",
                as_nanoseconds(party->awaits.ns).text, awaited);
    free(thread);
    free(held);
    free(awaited);
}

static void add_deadlock(struct list *findings, const struct list *parties)
{
    const struct party *first = parties->items[0];
    if (parties->count == 1)
        add_finding(findings, STATEMENT, BAD, "Deadlock in process %u: a thread waits for itself.",
                    first->process_id);
    else
        add_finding(findings, STATEMENT, BAD,
                    "Deadlock in process %u: %zu threads wait for each other.", first->process_id,
                    parties->count);
    for (size_t i = 0; i < parties->count; i++)
        add_party(findings, parties->items[i]);
}

static void add_leaver(struct list *findings, const struct party *party)
{
    char *thread = thread_label(party), *held = grip_label(&party->holds, ", taken in");
    if (party->stuck == 0)
        add_finding(findings, STATEMENT, CAUTION, "Thread %s has exited, and still holds %s.",
                    thread, held);
    else
        add_finding(
            findings, STATEMENT, BAD,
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
        add_finding(findings, STATEMENT, CAUTION, "JSON lists %zu more such locks.",
                    harmless - LEAVERS_SHOWN);
}

static void add_heirs(struct list *findings, const struct ranking *ranking)
{
    for (size_t i = 0; i < ranking->heirs.count && i < LEAVERS_SHOWN; i++) {
        const struct party *party = ranking->heirs.items[i];
        char *awaited = grip_label(&party->awaits, " in");
        add_finding(
            findings, STATEMENT, BAD,
            "Process %u has waited %s for %s, which none of its threads has taken. It was probably "
            "forked while that lock was held: see pthread_atfork.",
            party->process_id, as_nanoseconds(party->awaits.ns).text, awaited);
        free(awaited);
    }
}

static void add_promise(struct list *findings, const struct ranking *ranking,
                        const struct gain *gain)
{
    char *promise = promise_of(ranking, gain->speedup);
    add_finding(findings, STATEMENT, PLAIN, "A fix of that lock alone would %s.", promise);
    free(promise);
}

static void add_own_lock(struct list *findings, const struct ranking *ranking,
                         const struct wait_point *point)
{
    const struct list *enders = &point->enders.list;
    char *label = point_label(point);
    char *ender = enders->count > 0 && !point->is_gil ? ender_label(enders->items[0]) : NULL;
    add_finding(findings, STATEMENT, STRONG,
                "Culprit: threads took turns at %s, and waited %s for it.%s%s%s", label,
                as_nanoseconds(point->tally.wait_ns).text,
                ender ? " Their turn came mostly from " : "", ender ? ender : "", ender ? "." : "");
    add_promise(findings, ranking, &point->gain);
    free(label);
    free(ender);
}

static void add_culprit(struct list *findings, const struct ranking *ranking)
{
    const struct site *site = culprit_of(ranking);
    const struct wait_point *own_lock = own_lock_at_fault(ranking);
    bool is_bound = answer_of(ranking) == LOCK_BOUND;
    if (hangs(ranking))
        return;
    if (own_lock && is_bound)
        add_own_lock(findings, ranking, own_lock);
    if (!site || (own_lock && is_bound))
        return;
    const struct tally *tally = &site->tally;
    bool matters = is_bound && site->row->rank == 1 &&
                   tally->blame_ns >= site->row->tally.wait_ns / CULPRITS_PART;
    char *place = place_of(site->holder), *lock = lock_label(site->row);
    add_finding(findings, STATEMENT, matters ? STRONG : PLAIN,
                "%s: %s held %s%s for up to %s, and caused %s of the waiting for it (%s).",
                matters ? "Culprit" : "Worst holder", place, lock,
                manner_of(site->row, site->reading), as_nanoseconds(tally->longest_hold_ns).text,
                as_share(tally->blame_ns, site->row->tally.wait_ns).text,
                as_nanoseconds(tally->blame_ns).text);
    if (is_bound && site->row->gain.speedup < 0.95 * speedup_by(ranking->run.saving))
        add_promise(findings, ranking, &site->row->gain);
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
        add_finding(&findings, STATEMENT, PLAIN, "%s", advice->text);
    if (advice->command)
        add_finding(&findings, COMMAND, STRONG, "%s", advice->command);
    add_doubts(&findings, ranking);
    add_lock_order(&findings, &ranking->order);
    for (size_t i = 0; i < gaps.count; i++)
        add_finding(&findings, GAP, CAUTION, "%s", (const char *)gaps.items[i]);
    add_finding(&findings, GAP, FAINT, NEVER_MEASURED);
    free_list_and_items(&gaps);
    return findings;
}

struct list summary_of_hangs(const struct ranking *ranking)
{
    struct list findings = {0};
    add_hangs(&findings, ranking);
    return findings;
}
