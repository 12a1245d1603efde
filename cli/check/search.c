#include "cli/check/search.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/wait.h>

#define LEAST_SECONDS 0.25 // for a search, however little is left

enum {
    MOST_STATES = 10000000, // about two gigabytes
    WEAK_MODEL_SHARE = 4,   // of a budget: most flaws that need a large search show under sc
    MOST_WORDS = 16,
};

static unsigned budget_of(const struct scenario *scenario, enum model model, double seconds)
{
    if (!scenario->states)
        return MOST_STATES;
    double states = scenario->states * seconds / DEFAULT_SECONDS;
    if (model != SC && !(scenario->traits & PROBE))
        states /= WEAK_MODEL_SHARE;
    return (unsigned)MIN(MAX(states, 1000), MOST_STATES);
}

static char **words_for(const struct explorer *explorer, enum model model,
                        const struct scenario *scenario, struct demands demands)
{
    const struct terms *terms = explorer->terms;
    bool n_is_fixed = explorer->build->definition.algorithm.max_threads, shares = terms->admits > 1;
    const struct {
        bool applies;
        const char *name;
    } traits[] = {
        {scenario->traits & GROWING && !n_is_fixed, "growing"},
        {scenario->traits & ASLEEP, "sleeping"},
        {!demands.exclusion, "admits-all"},
        {!demands.progress, "may-hang"},
        {demands.no_starvation, "nobody-starves"},
        {demands.progress && shares && !scenario->script, "may-halt"},
    };
    char **words = allocate(MOST_WORDS, sizeof *words), **next = words;
    *next++ = text_of("%s", explorer->build->path);
    *next++ = text_of("%d", model);
    *next++ = text_of("%d", scenario->preemptions[model]);
    *next++ = script_of(scenario);
    *next++ = text_of("budget=%u", budget_of(scenario, model, terms->seconds));
    for (size_t i = 0; i < sizeof traits / sizeof *traits; i++)
        if (traits[i].applies)
            *next++ = text_of("%s", traits[i].name);
    if (shares)
        *next++ = text_of("admits=%u", terms->admits);
    if (demands.order)
        *next = text_of("overtakes=%u", demands.overtakes);
    return words;
}

static bool are_the_same(char *const *words, char *const *others)
{
    for (; *words && *others; words++, others++)
        if (strcmp(*words, *others) != 0)
            return false;
    return *words == *others;
}

static void free_words(char **words)
{
    for (char **word = words; *word; word++)
        free(*word);
    free(words);
}

static void explain_ending(struct search *search)
{
    int signal_number = WIFSIGNALED(search->run.status) ? WTERMSIG(search->run.status) : 0;
    const char *complaint = strstr(search->run.errors, ": ");
    search->outcome = CUT_SHORT;
    if (signal_number == SIGPROF) {
        search->cause = text_of("out of time");
    } else if (signal_number == SIGKILL) {
        search->cause = text_of("killed, perhaps for want of memory");
    } else if (signal_number) {
        search->outcome = FAILS;
        search->cause = text_of("the lock crashes: %s", strsignal(signal_number));
    } else {
        complaint = complaint ? complaint + 2 : "the lock ends the process";
        search->cause = text_of("%.*s", (int)strcspn(complaint, "\n"), complaint);
    }
}

static bool covers_too_little(const struct search *search, const struct scenario *scenario,
                              enum model model)
{
    if (!scenario->states)
        return search->bound.preemptions != scenario->preemptions[model];
    return scenario->traits & ASKED && search->bound.preemptions == IN_PART;
}

static void take_answer(struct search *search, const struct scenario *scenario, enum model model)
{
    const char *end = search->run.output + search->run.output_length;
    const char *states = search->run.output, *preemptions = states + strlen(states) + 1;
    const char *failure = preemptions < end ? preemptions + strlen(preemptions) + 1 : end;
    if (search->run.status != 0 || failure >= end) {
        explain_ending(search);
        return;
    }
    search->states = strtoul(states, NULL, 10);
    search->bound.preemptions = (int)strtol(preemptions, NULL, 10);
    if (*failure) {
        search->outcome = strstr(failure, "explorer cannot follow") ? CUT_SHORT : FAILS;
        search->cause = text_of("%s", failure);
        search->events = failure + strlen(failure) + 1;
    } else if (covers_too_little(search, scenario, model)) {
        search->outcome = CUT_SHORT;
        search->cause = text_of("too many states or variables, or one grows without bound");
    }
}

// One search gets half of the time that is left, so that the small ones after it still run.
static struct capture run(struct explorer *explorer, char *const words[], bool in_spare_time)
{
    double seconds = in_spare_time ? explorer->spare_seconds : explorer->seconds_left / 2;
    struct capture ended = capture(&(struct helper){
        .argv = words, .keep_errors = true, .processor_seconds = MAX(seconds, LEAST_SECONDS)});
    explorer->seconds_left -= ended.processor_seconds;
    explorer->spare_seconds -= in_spare_time ? ended.processor_seconds : 0;
    if (ended.status == W_EXITCODE(EXIT_NOT_FOUND, 0))
        fail("cannot run '%s'; XDG_CACHE_HOME chooses another place", explorer->build->path);
    return ended;
}

const struct search *search(struct explorer *explorer, enum model model,
                            const struct scenario *scenario, struct demands demands)
{
    char **words = words_for(explorer, model, scenario, demands);
    for (const struct search *made = explorer->searches; made; made = made->next) {
        if (are_the_same(words, made->words)) {
            free_words(words);
            return made;
        }
    }
    struct search *search = allocate(1, sizeof *search);
    *search = (struct search){.words = words,
                              .outcome = HOLDS,
                              .bound = {scenario->threads, scenario->entries, IN_PART},
                              .next = explorer->searches};
    explorer->searches = search;
    if (scenario->traits & OPTIONAL && explorer->spare_seconds <= 0) {
        search->outcome = CUT_SHORT;
        return search;
    }
    search->run = run(explorer, words, scenario->traits & OPTIONAL);
    take_answer(search, scenario, model);
    return search;
}

struct schedule schedule_of(const struct explorer *explorer, const struct search *search)
{
    if (search->outcome != FAILS || !search->events)
        return (struct schedule){0};
    return read_schedule(search->events, search->run.output + search->run.output_length,
                         search->bound.threads, explorer->build);
}

void forget_searches(struct explorer *explorer)
{
    for (struct search *each; (each = explorer->searches); free(each)) {
        explorer->searches = each->next;
        free_words(each->words);
        free_capture(&each->run);
        free(each->cause);
    }
}
