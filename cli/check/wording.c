#include "cli/check/wording.h"

#include <stdlib.h>
#include <string.h>

// Words last until the command ends, so that callers need not know which were made up.
static const char *kept(char *words)
{
    static char **all;
    static size_t count;
    for (size_t i = 0; i < count; i++) {
        if (strcmp(all[i], words) == 0) {
            free(words);
            return all[i];
        }
    }
    all = resize(all, count + 1, sizeof *all);
    return all[count++] = words;
}

const char *property_in_words(const struct inquiry *inquiry, enum property property)
{
    static const char *const promises[] = {"promise: no deadlock", "promise: no starvation",
                                           "promise: first come, first served"};
    const char *const properties[] = {"exclusion",       "no deadlock", promises[inquiry->promise],
                                      "bounded waiting", "withdrawal",  "sleeping"};
    return properties[property];
}

const char *outcome_in_words(const struct verdict *verdict)
{
    static const char *const words[] = {"holds", "FAILS", "cut short", "not offered"};
    return words[verdict->outcome];
}

enum style outcome_style(const struct verdict *verdict)
{
    static const enum style styles[] = {GOOD, BAD, CAUTION, FAINT};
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
    return verdict->cause && strstr(verdict->cause, cause) &&
           strncmp(verdict->cause, "assertion", strlen("assertion")) != 0; // in the user's words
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
    unsigned moving = 0, served = 0;
    for (size_t i = schedule->cycle; i < schedule->count; i++) {
        moving |= 1U << schedule->steps[i].thread;
        served |= (unsigned)(schedule->steps[i].kind == ENTERS) << schedule->steps[i].thread;
    }
    unsigned starved = moving & ~served;
    return starved ? kept(text_of("thread %d starves", __builtin_ctz(starved)))
                   : "a thread starves";
}

static void put_bound(FILE *out, struct bound bound)
{
    if (bound.entries == FOR_EVER)
        fprintf(out, "%u×∞ ", bound.threads);
    else
        fprintf(out, "%u×%u ", bound.threads, bound.entries);
    if (bound.preemptions >= 0)
        fprintf(out, "≤ %d", bound.preemptions);
    else
        fputs(bound.preemptions == ANY_NUMBER ? "all" : "in part", out);
}

static const char *bounds_of(const struct verdict *verdict)
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    if (verdict->property == BOUNDED_WAITING)
        fprintf(out, "least r = %u; ", verdict->overtakes);
    for (size_t i = 0; i < verdict->bound_count; i++) {
        fputs(i ? ", " : "", out);
        put_bound(out, verdict->bounds[i]);
    }
    return kept(end_text(&builder));
}

static bool loses_a_wake_up(const struct inquiry *inquiry, const struct verdict *verdict)
{
    return verdict->property >= WITHDRAWAL && is_due_to(verdict, "deadlock") &&
           holds(inquiry, verdict->model, NO_DEADLOCK);
}

const char *finding_of(const struct inquiry *inquiry, const struct verdict *verdict)
{
    static const char *const meanings[][2] = {
        {"two inside", "two threads are inside at once"},
        {"deadlock", "a thread sleeps for ever"},
        {"livelock", "livelock: threads keep moving, and none gets on"},
        {"data race", "a data race"},
        {"out of bounds", "an access outside the lock's state"},
        {"many values", "a variable grows without bound"},
        {"null pointer", "an access through a null pointer"},
        {"dead frame", "an access to a local variable whose function has returned"},
        {"without a deadline", "lock returns false, though no wait gave up"},
    };
    if (verdict->outcome == HOLDS)
        return bounds_of(verdict);
    if (is_due_to(verdict, "least r"))
        return kept(text_of("r is at least %u: too many states to tell more", verdict->overtakes));
    if (is_due_to(verdict, "too many inside"))
        return kept(text_of("%u threads are inside at once", inquiry->terms.admits + 1));
    if (is_due_to(verdict, "came later") && verdict->overtakes > 0)
        return kept(
            text_of("a thread that came later went first %u times", verdict->overtakes + 1));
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
               : first_that(inquiry, HOLDS)   ? "All that was checked holds, within those bounds."
                                            : "Nothing was checked: the lock does not offer that.";
    if (failure->model == SC)
        return "It fails even under sequential consistency, so the flaw is not a missing fence.";
    if (!needs_a_weaker_model(inquiry, failure))
        return "It fails.";
    return failure->model == X86 ? "It holds under sequential consistency and fails on x86."
                                 : "It holds on x86 and fails under the C11 memory model.";
}

static const char *advice_on_limits(const struct verdict *verdict)
{
    if (is_due_to(verdict, "grows without bound") || is_due_to(verdict, "many values"))
        return "No search can come round to the same state. Bound or take out any counter, such as "
               "one of spins, that the lock can "
               "do without.";
    return is_due_to(verdict, "out of time") || is_due_to(verdict, "least r")
               ? "--timeout allows more time, and larger searches."
               : NULL;
}

// For each number of threads, the most entries of any search that could finish.
static const char *reach_of(const struct inquiry *inquiry)
{
    unsigned entries[MOST_THREADS + 1] = {0};
    for (const struct verdict *verdict = inquiry->verdicts;
         verdict < inquiry->verdicts + inquiry->count; verdict++)
        for (const struct bound *bound = verdict->bounds;
             verdict->outcome == HOLDS && bound < verdict->bounds + verdict->bound_count; bound++)
            if (bound->preemptions != IN_PART && bound->entries > entries[bound->threads])
                entries[bound->threads] = bound->entries;
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    for (unsigned n = 0, count = 0; n <= MOST_THREADS; n++) {
        if (!entries[n])
            continue;
        fprintf(out, count ? ", %u × " : "up to %u threads × ", n);
        fprintf(out, entries[n] == FOR_EVER ? "∞" : "%u", entries[n]);
        fputs(count++ ? "" : " entries", out);
    }
    return kept(end_text(&builder));
}

const char *upshot_of(const struct inquiry *inquiry)
{
    const struct verdict *first = first_that(inquiry, outcome_of(inquiry));
    if (!first)
        return "nothing was checked";
    if (first->outcome == HOLDS)
        return reach_of(inquiry);
    return kept(text_of("%s, %s: %s", model_names[first->model], property_names[first->property],
                        finding_of(inquiry, first)));
}

static const char *advice_on_a_pass(const struct inquiry *inquiry)
{
    if (!first_that(inquiry, HOLDS))
        return NULL;
    return kept(text_of("Searched: %s. --threads and --entries go further.", reach_of(inquiry)));
}

static const char *advice_on_orders(const struct inquiry *inquiry, enum model model)
{
    if (inquiry->build.definition.is_plain)
        return model == X86 ? "A load has passed a store that was still buffered. Make that store "
                              "seq_cst, or put a seq_cst fence after it."
                            : "A memory order is too weak, or a seq_cst fence is missing.";
    return model == X86 ? "A fence() is missing: a load has passed a store that was still buffered."
                        : "A fence(), a store_release or a load_acquire is missing.";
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
    bool is_plain = inquiry->build.definition.is_plain;
    if (!failure)
        return first_that(inquiry, CUT_SHORT) ? advice_on_limits(first_that(inquiry, CUT_SHORT))
                                              : advice_on_a_pass(inquiry);
    if (failure->model != SC && has_a_plain_race(inquiry))
        return is_plain
                   ? "Share only atomic variables, such as atomic_int: plain and volatile ones "
                     "race."
                   : "Share only registers, such as reg8: plain and volatile variables race.";
    if (is_due_to(failure, "out of bounds") && inquiry->build.definition.is_plain)
        return "An index or a pointer has run off its array.";
    if (is_due_to(failure, "out of bounds"))
        return "Check .fixed_size and .size_per_thread. A lock for two threads says "
               "`.max_threads = 2`.";
    if (is_due_to(failure, "dead frame"))
        return "A node that is used after lock returns must be thread-local, or in the state.";
    if (needs_a_weaker_model(inquiry, failure))
        return advice_on_orders(inquiry, failure->model);
    if (loses_a_wake_up(inquiry, failure))
        return "After each store that can end a wait, fence(), then wake that wait's channel.";
    if (is_due_to(failure, "came later"))
        return "The last to enter had finished its doorway before an earlier entrant arrived. A "
               "doorway ends with the last store or fence before the first wait.";
    if (failure->property == WITHDRAWAL && holds(inquiry, failure->model, NO_DEADLOCK))
        return "Wait only by wait_on, and return false when it does. withdraw must then undo all "
               "that lock has done.";
    if (failure->schedule.threads == 3 && failure->property <= NO_DEADLOCK &&
        !inquiry->build.definition.algorithm.max_threads && inquiry->terms.admits == 1)
        return "It takes three threads. A lock for two says `.max_threads = 2`.";
    return NULL;
}
