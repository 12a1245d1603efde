#include "cli/check/verdict.h"

#include "cli/check/subject.h"
#include "cli/own/build.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum { SPARE_THREADS = 4, SPARE_SHARE = 4 }; // a quarter of the time

void open_inquiry(struct inquiry *inquiry, const char *subject, const struct terms *terms)
{
    *inquiry = (struct inquiry){
        .subject = subject,
        .source = source_of_subject(subject),
        .terms = *terms,
        .explorer = {&inquiry->build, &inquiry->terms, terms->seconds, terms->seconds / SPARE_SHARE,
                     NULL},
    };
    inquiry->build = build_lock(inquiry->source, EXPLORER, terms->threads);
    const struct definition *definition = &inquiry->build.definition;
    unsigned served = definition->algorithm.max_threads;
    unsigned admits = inquiry->terms.admits = terms->admits ? terms->admits : definition->admits;
    inquiry->promise =
        terms->promise < 0 ? definition->algorithm.promise : (unsigned)terms->promise;
    inquiry->threads = terms->threads ? terms->threads
                                      : MIN(served ? served : MAX(SPARE_THREADS, admits + 1),
                                            (unsigned)MOST_THREADS);
    if (definition->draws_lots)
        note("%s: random numbers are tried as 0, 1, 2 and RAND_MAX only", subject);
    if (admits >= inquiry->threads)
        fail("%s: to admit %u threads is no test for %u; --threads goes up to %d", subject, admits,
             inquiry->threads, MOST_THREADS);
}

static bool covers(struct bound bound, struct bound other)
{
    bool is_as_thorough =
        bound.preemptions == ANY_NUMBER ||
        (other.preemptions != ANY_NUMBER && bound.preemptions >= other.preemptions);
    return bound.threads == other.threads && bound.entries >= other.entries && is_as_thorough;
}

// They stay in order of threads, and then of entries.
static void add_bound(struct verdict *verdict, struct bound bound)
{
    struct bound *bounds = verdict->bounds;
    size_t kept = 0;
    for (size_t i = 0; i < verdict->bound_count; i++)
        if (covers(bounds[i], bound))
            return;
    for (size_t i = 0; i < verdict->bound_count; i++)
        if (!covers(bound, bounds[i]))
            bounds[kept++] = bounds[i];
    verdict->bound_count = kept + 1;
    for (; kept > 0 &&
           (bounds[kept - 1].threads != bound.threads ? bounds[kept - 1].threads > bound.threads
                                                      : bounds[kept - 1].entries > bound.entries);
         kept--)
        bounds[kept] = bounds[kept - 1];
    bounds[kept] = bound;
}

static void take_search(struct inquiry *inquiry, struct verdict *verdict, const struct search *made)
{
    verdict->last = made;
    verdict->outcome = made->outcome;
    verdict->cause = made->cause;
    verdict->states += made->states;
    if (made->outcome == FAILS || (!verdict->search && made->bound.threads == 2)) {
        verdict->search = made->words;
        verdict->search_seconds = made->run.processor_seconds;
    }
    verdict->schedule = schedule_of(&inquiry->explorer, made);
}

static void take(struct inquiry *inquiry, struct verdict *verdict, const struct scenario *scenario,
                 const struct search *made)
{
    if (made->outcome == CUT_SHORT && scenario->traits & OPTIONAL)
        return;
    take_search(inquiry, verdict, made);
    if (made->outcome == HOLDS && !(scenario->traits & UNSTATED))
        add_bound(verdict, made->bound);
    if (made->outcome == HOLDS && scenario->traits & PROBE && made->bound.preemptions != 1)
        inquiry->is_infinite = true;
}

static bool is_asked(const struct inquiry *inquiry, enum property property)
{
    return !inquiry->terms.properties || inquiry->terms.properties >> property & 1;
}

// One search mostly serves for all three properties, so that comes first.
static const struct search *search_entries(struct inquiry *inquiry, struct verdict *verdict,
                                           const struct scenario *scenario)
{
    bool starves_nobody =
        inquiry->promise >= PROMISE_NO_STARVATION && scenario->entries == FOR_EVER;
    struct demands all = {
        .exclusion = is_asked(inquiry, EXCLUSION),
        .progress = is_asked(inquiry, NO_DEADLOCK) || is_asked(inquiry, PROMISE),
        .no_starvation = is_asked(inquiry, PROMISE) && starves_nobody,
    };
    struct demands own = {
        .exclusion = verdict->property == EXCLUSION,
        .progress = verdict->property != EXCLUSION,
        .no_starvation = verdict->property == PROMISE && starves_nobody,
    };
    const struct search *made = search(&inquiry->explorer, verdict->model, scenario, all);
    return made->outcome == FAILS ? search(&inquiry->explorer, verdict->model, scenario, own)
                                  : made;
}

// Where threads cannot enter for ever, they must still enter often enough to overtake once more.
static const struct search *search_within(struct inquiry *inquiry, enum model model,
                                          struct scenario scenario, unsigned overtakes)
{
    if (scenario.traits & IF_INFINITE)
        scenario.entries = MAX(scenario.entries, overtakes + 2);
    return search(&inquiry->explorer, model, &scenario,
                  (struct demands){.order = true, .overtakes = overtakes});
}

// Raises the verdict's `overtakes` as far as need be, up to `most`.
static const struct search *search_order(struct inquiry *inquiry, struct verdict *verdict,
                                         const struct scenario *scenario, unsigned most)
{
    for (;; verdict->overtakes++) {
        const struct search *made =
            search_within(inquiry, verdict->model, *scenario, verdict->overtakes);
        if (made->outcome != FAILS || verdict->overtakes == most)
            return made;
        made = search_within(inquiry, verdict->model, *scenario, most);
        if (made->outcome == FAILS)
            verdict->overtakes = most;
        if (made->outcome != HOLDS)
            return made;
    }
}

static bool applies(const struct inquiry *inquiry, const struct verdict *verdict,
                    const struct scenario *scenario)
{
    if (scenario->traits & OPTIONAL)
        return outcome_of(inquiry) != FAILS;
    if (scenario->traits & PROBE) // labels wrap alike under every model
        return !inquiry->is_infinite || verdict->model == inquiry->verdicts->model;
    return !(scenario->traits & (inquiry->is_infinite ? IF_FINITE : IF_INFINITE));
}

static void pursue(struct inquiry *inquiry, struct verdict *verdict, enum family family,
                   unsigned most_overtakes)
{
    struct scenario plan[MOST_SCENARIOS];
    plan_searches(plan, family, &inquiry->terms, inquiry->threads);
    for (const struct scenario *each = plan; each->threads && verdict->outcome == HOLDS; each++) {
        if (!applies(inquiry, verdict, each))
            continue;
        show_progress("Searching %s under %s, with %u threads", property_names[verdict->property],
                      model_names[verdict->model], each->threads);
        take(inquiry, verdict, each,
             family == ENTRANTS ? search_entries(inquiry, verdict, each)
             : family == ORDER  ? search_order(inquiry, verdict, each, most_overtakes)
                                : search(&inquiry->explorer, verdict->model, each,
                                         (struct demands){.exclusion = true, .progress = true}));
    }
    clear_progress();
}

static void withhold(struct verdict *verdict, enum outcome outcome, const char *cause)
{
    verdict->outcome = outcome;
    verdict->cause = cause;
    free_schedule(&verdict->schedule);
    verdict->schedule = (struct schedule){0};
}

// Each overtaking makes a schedule longer, so a search that stops early says little of the next.
static void measure_overtakes(struct inquiry *inquiry, struct verdict *verdict, unsigned most)
{
    pursue(inquiry, verdict, ORDER, most);
    for (size_t i = 0; i < verdict->bound_count && verdict->outcome == HOLDS; i++) {
        struct bound bound = verdict->bounds[i];
        bool is_the_probe = bound.threads == 2 && bound.entries == FOR_EVER && inquiry->is_infinite;
        if (verdict->overtakes > 0 && bound.entries > 1 && !is_the_probe &&
            (bound.preemptions == IN_PART || bound.preemptions == 0))
            withhold(verdict, CUT_SHORT, "too many states to find the least r");
    }
}

// Its bounds are those of the searches for order, which are the narrower.
static void judge_arrival_order(struct inquiry *inquiry, struct verdict *verdict)
{
    pursue(inquiry, verdict, ORDER, 0);
    struct verdict in_order = *verdict;
    pursue(inquiry, verdict, ENTRANTS, 0);
    memcpy(verdict->bounds, in_order.bounds, sizeof verdict->bounds);
    verdict->bound_count = in_order.bound_count;
}

// Where no state comes round, starvation shows as no cycle. Bounded waiting rules it out instead.
static void judge_starvation(struct inquiry *inquiry, struct verdict *verdict)
{
    pursue(inquiry, verdict, ENTRANTS, 0);
    if (verdict->outcome != HOLDS || !inquiry->is_infinite)
        return;
    verdict->bound_count = 0;
    measure_overtakes(inquiry, verdict, USUAL_OVERTAKES);
    if (verdict->outcome == FAILS && strstr(verdict->cause, "came later"))
        withhold(verdict, CUT_SHORT, "waiting is not bounded, and a variable grows without bound");
}

// Unless it is asked for, it is only a measure.
static void judge_waiting(struct inquiry *inquiry, struct verdict *verdict)
{
    int allowed = inquiry->terms.overtakes;
    measure_overtakes(inquiry, verdict, allowed < 0 ? USUAL_OVERTAKES : (unsigned)allowed);
    if (verdict->outcome != HOLDS && !inquiry->terms.properties && allowed < 0)
        withhold(verdict, NOT_OFFERED, verdict->cause);
}

static void judge(struct inquiry *inquiry, struct verdict *verdict)
{
    const struct definition *definition = &inquiry->build.definition;
    if (verdict->property == PROMISE && inquiry->promise == PROMISE_FIRST_COME_FIRST_SERVED)
        judge_arrival_order(inquiry, verdict);
    else if (verdict->property == PROMISE && inquiry->promise == PROMISE_NO_STARVATION)
        judge_starvation(inquiry, verdict);
    else if (verdict->property <= PROMISE)
        pursue(inquiry, verdict, ENTRANTS, 0);
    else if (verdict->property == BOUNDED_WAITING)
        judge_waiting(inquiry, verdict);
    else if (verdict->property == WITHDRAWAL && !definition->withdraws)
        withhold(verdict, NOT_OFFERED, "the lock has no withdraw");
    else if (definition->is_plain)
        withhold(verdict, NOT_OFFERED, "the lock only spins");
    else
        pursue(inquiry, verdict, verdict->property == WITHDRAWAL ? WITHDRAWALS : SLEEPERS, 0);
}

// A weaker model allows every schedule that a stronger one does, though it gets smaller searches.
static void inherit_failure(struct inquiry *inquiry, struct verdict *verdict)
{
    for (const struct verdict *earlier = inquiry->verdicts; earlier < verdict; earlier++)
        if (verdict->outcome != FAILS && earlier->outcome == FAILS &&
            earlier->property == verdict->property) {
            verdict->overtakes = earlier->overtakes;
            take_search(inquiry, verdict, earlier->last);
        }
}

// What is only a measure gets one line, and what a plain file cannot have gets none.
static bool gets_a_line(const struct inquiry *inquiry, enum model model, enum property property)
{
    const struct terms *terms = &inquiry->terms;
    if (terms->models && !(terms->models >> model & 1))
        return false;
    if (property == BOUNDED_WAITING && terms->overtakes >= 0)
        return true;
    if (terms->properties)
        return is_asked(inquiry, property);
    if (property == BOUNDED_WAITING)
        return model == inquiry->verdicts->model && terms->admits == 1;
    return property < WITHDRAWAL || !inquiry->build.definition.is_plain;
}

void hold_inquiry(struct inquiry *inquiry, void (*announce)(const struct inquiry *, void *),
                  void *context)
{
    for (enum model model = 0; model < MODEL_COUNT; model++) {
        for (enum property property = 0; property < PROPERTY_COUNT; property++) {
            if (!gets_a_line(inquiry, model, property))
                continue;
            struct verdict *verdict = &inquiry->verdicts[inquiry->count++];
            *verdict = (struct verdict){.model = model, .property = property, .outcome = HOLDS};
            judge(inquiry, verdict);
            inherit_failure(inquiry, verdict);
            if (announce)
                announce(inquiry, context);
        }
    }
}

enum outcome outcome_of(const struct inquiry *inquiry)
{
    enum outcome outcome = HOLDS;
    for (size_t i = 0; i < inquiry->count && outcome != FAILS; i++)
        if (inquiry->verdicts[i].outcome == FAILS || inquiry->verdicts[i].outcome == CUT_SHORT)
            outcome = inquiry->verdicts[i].outcome;
    return outcome;
}

void close_inquiry(struct inquiry *inquiry)
{
    for (size_t i = 0; i < inquiry->count; i++)
        free_schedule(&inquiry->verdicts[i].schedule);
    forget_searches(&inquiry->explorer);
    free(inquiry->source);
}
