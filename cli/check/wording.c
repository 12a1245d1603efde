#include "cli/check/wording.h"

#include <string.h>

const char *property_in_words(const struct inquiry *inquiry, enum property property)
{
    static const char *const promises[] = {"promise: no deadlock", "promise: no starvation",
                                           "promise: first come, first served"};
    const char *const properties[] = {"exclusion", "no deadlock", promises[inquiry->promise],
                                      "withdrawal", "sleeping"};
    return properties[property];
}

const char *outcome_in_words(const struct verdict *verdict)
{
    static const char *const words[] = {"holds", "FAILS", "cut short"};
    return words[verdict->outcome];
}

enum style outcome_style(const struct verdict *verdict)
{
    static const enum style styles[] = {GOOD, BAD, CAUTION};
    return styles[verdict->outcome];
}

static const struct verdict *verdict_on(const struct inquiry *inquiry, enum model model,
                                        enum property property)
{
    for (size_t i = 0; i < inquiry->count; i++)
        if (inquiry->verdicts[i].model == model && inquiry->verdicts[i].property == property)
            return &inquiry->verdicts[i];
    return NULL;
}

static bool holds(const struct inquiry *inquiry, enum model model, enum property property)
{
    const struct verdict *verdict = verdict_on(inquiry, model, property);
    return verdict && verdict->outcome == HOLDS;
}

static bool is_due_to(const struct verdict *verdict, const char *cause)
{
    return verdict->cause && strstr(verdict->cause, cause);
}

static bool writes_for_ever(const struct schedule *schedule)
{
    for (size_t i = schedule->cycle; i < schedule->count; i++)
        if (schedule->steps[i].kind == WRITES || schedule->steps[i].kind == BUFFERS)
            return true;
    return false;
}

static const char *who_starves(const struct schedule *schedule)
{
    static const char *const words[] = {"thread 0 starves", "thread 1 starves", "thread 2 starves"};
    unsigned served = 0;
    for (size_t i = schedule->cycle; i < schedule->count; i++)
        served |= (unsigned)(schedule->steps[i].kind == ENTERS) << schedule->steps[i].thread;
    return words[__builtin_ctz(~served | 1U << (schedule->threads - 1))];
}

static bool loses_a_wake_up(const struct inquiry *inquiry, const struct verdict *verdict)
{
    return is_due_to(verdict, "deadlock") && holds(inquiry, verdict->model, NO_DEADLOCK);
}

const char *finding_of(const struct inquiry *inquiry, const struct verdict *verdict)
{
    static const char *const meanings[][2] = {
        {"two inside", "two threads are inside at once"},
        {"deadlock", "a thread sleeps for ever"},
        {"livelock", "livelock: threads keep moving, and none gets on"},
        {"cut short at", "too many states"},
        {"data race", "a data race"},
        {"out of bounds", "an access outside the lock's state"},
        {"no withdraw", "the lock has no withdraw"},
        {"without a deadline", "lock returns false, though no wait gave up"},
        {"values", "a variable grows without bound, or past 256 values"},
    };
    if (verdict->outcome == HOLDS)
        return verdict->bounds;
    if (loses_a_wake_up(inquiry, verdict))
        return "a thread sleeps, and is never woken";
    if (is_due_to(verdict, "starvation"))
        return who_starves(&verdict->schedule);
    if (is_due_to(verdict, "livelock") && !writes_for_ever(&verdict->schedule))
        return "deadlock: a thread waits for ever";
    for (size_t i = 0; i < sizeof meanings / sizeof *meanings; i++)
        if (is_due_to(verdict, meanings[i][0]))
            return meanings[i][1];
    return verdict->cause;
}

const struct verdict *first_that(const struct inquiry *inquiry, unsigned outcome)
{
    for (size_t i = 0; i < inquiry->count; i++) {
        const struct verdict *verdict = &inquiry->verdicts[i];
        if (verdict->outcome != outcome)
            continue;
        // Withdrawal is searched among sleepers too, so a flaw in sleeping is the simpler one.
        const struct verdict *sleeping = verdict_on(inquiry, verdict->model, SLEEPING);
        bool yields = verdict->property == WITHDRAWAL && sleeping && sleeping->outcome == outcome;
        return yields ? sleeping : verdict;
    }
    return NULL;
}

// Verdicts come model by model, so the first failure is under the strongest model that has one.
static bool needs_a_weaker_model(const struct inquiry *inquiry, const struct verdict *failure)
{
    return failure->model != SC && holds(inquiry, failure->model - 1, failure->property);
}

const char *conclusion_of(const struct inquiry *inquiry)
{
    const struct verdict *failure = first_that(inquiry, FAILS);
    if (!failure)
        return first_that(inquiry, CUT_SHORT) ? "No verdict: a search was cut short."
                                              : "All that was checked holds, within those bounds.";
    if (failure->model == SC)
        return "It fails even under sequential consistency, so the flaw is not a missing fence.";
    if (!needs_a_weaker_model(inquiry, failure))
        return "It fails.";
    return failure->model == X86 ? "It holds under sequential consistency and fails on x86."
                                 : "It holds on x86 and fails under the C11 memory model.";
}

static const char *advice_on_limits(const struct verdict *verdict)
{
    if (is_due_to(verdict, "values"))
        return "No search of endless entries can follow such a variable. Try --promise "
               "first-come-first-served, which rules out starvation.";
    if (is_due_to(verdict, "out of time"))
        return "--timeout allows more time. A loop that touches no register never ends.";
    return NULL;
}

static bool has_a_plain_race(const struct inquiry *inquiry)
{
    for (const struct verdict *verdict = inquiry->verdicts;
         verdict < inquiry->verdicts + inquiry->count; verdict++) {
        const struct schedule *schedule = &verdict->schedule;
        if (is_due_to(verdict, "data race") && schedule->count > 0 &&
            *schedule->steps[schedule->count - 1].place)
            return true;
    }
    return false;
}

const char *advice_on(const struct inquiry *inquiry)
{
    const struct verdict *failure = first_that(inquiry, FAILS);
    if (!failure)
        return first_that(inquiry, CUT_SHORT) ? advice_on_limits(first_that(inquiry, CUT_SHORT))
                                              : NULL;
    if (has_a_plain_race(inquiry))
        return "Share only registers, such as reg8: plain and volatile variables race.";
    if (is_due_to(failure, "out of bounds"))
        return "Check .fixed_size and .size_per_thread. A lock for two threads says "
               "`.max_threads = 2`.";
    if (needs_a_weaker_model(inquiry, failure))
        return failure->model == X86
                   ? "A fence() is missing: a load has passed a store that was still buffered."
                   : "A fence(), a store_release or a load_acquire is missing.";
    if (loses_a_wake_up(inquiry, failure))
        return "After each store that can end a wait, fence(), then wake that wait's channel.";
    if (is_due_to(failure, "came later"))
        return "The last to enter had finished its doorway before an earlier entrant arrived. A "
               "doorway ends with the last store or fence before the first wait.";
    if (failure->property == WITHDRAWAL && holds(inquiry, failure->model, NO_DEADLOCK))
        return "Wait only by wait_on, and return false when it does. withdraw must then undo all "
               "that lock has done.";
    if (failure->schedule.threads > 2 && failure->property <= NO_DEADLOCK)
        return "It takes three threads. A lock for two says `.max_threads = 2`.";
    return NULL;
}
