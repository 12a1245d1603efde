#include "cli/check/verdict.h"

#include "cli/launch/capture.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/wait.h>

#define LEAST_SECONDS 0.1 // for a search, however little is left

static void forget_search(struct verdict *verdict)
{
    for (char **word = verdict->search; word && *word; word++)
        free(*word);
    free(verdict->search);
}

static void remember_search(struct verdict *verdict, const char *const argv[], double seconds)
{
    forget_search(verdict);
    size_t count = 0;
    while (argv[count])
        count++;
    verdict->search = allocate(count + 1, sizeof *verdict->search);
    for (size_t i = 0; i < count; i++)
        verdict->search[i] = text_of("%s", argv[i]);
    verdict->search_seconds = seconds;
}

static void explain_ending(struct verdict *verdict, const struct capture *search)
{
    int signal_number = WIFSIGNALED(search->status) ? WTERMSIG(search->status) : 0;
    const char *complaint = strstr(search->errors, ": ");
    verdict->outcome = CUT_SHORT;
    if (signal_number == SIGPROF) {
        verdict->cause = text_of("out of time");
    } else if (signal_number == SIGKILL) {
        verdict->cause = text_of("killed, perhaps for want of memory");
    } else if (signal_number) {
        verdict->outcome = FAILS;
        verdict->cause = text_of("the lock crashes: %s", strsignal(signal_number));
    } else {
        complaint = complaint ? complaint + 2 : "the lock ends the process";
        verdict->cause = text_of("%.*s", (int)strcspn(complaint, "\n"), complaint);
    }
}

static void take_answer(struct verdict *verdict, const struct capture *search,
                        const struct scenario *scenario, const struct build *build)
{
    const char *end = search->output + search->output_length;
    const char *failure = search->output + strlen(search->output) + 1;
    if (search->status != 0 || failure >= end) {
        explain_ending(verdict, search);
        return;
    }
    verdict->states += strtoul(search->output, NULL, 10);
    if (*failure) {
        verdict->outcome = FAILS;
        verdict->cause = text_of("%s", failure);
        verdict->schedule =
            read_schedule(failure + strlen(failure) + 1, end, threads_of(scenario), build);
    }
}

// One search gets half of the time that is left, so that the small ones after it still run.
static void run_search(struct inquiry *inquiry, struct verdict *verdict,
                       const struct scenario *scenario)
{
    enum model model = verdict->model;
    char model_number[16], preemptions[16];
    snprintf(model_number, sizeof model_number, "%d", model);
    snprintf(preemptions, sizeof preemptions, "%d", scenario->preemptions[model]);
    const char *argv[4 + MOST_TRAITS + 1] = {inquiry->build.path, model_number, preemptions,
                                             scenario->script};
    memcpy(argv + 4, scenario->traits, sizeof scenario->traits);
    double seconds = MAX(inquiry->seconds_left / 2, LEAST_SECONDS);
    struct capture search = capture(&(struct helper){
        .argv = (char *const *)argv, .keep_errors = true, .processor_seconds = seconds});
    inquiry->seconds_left -= search.processor_seconds;
    if (search.status == W_EXITCODE(EXIT_NOT_FOUND, 0))
        fail("cannot run '%s'; XDG_CACHE_HOME chooses another place", inquiry->build.path);
    take_answer(verdict, &search, scenario, &inquiry->build);
    if (verdict->outcome == FAILS || (!verdict->search && threads_of(scenario) == 2))
        remember_search(verdict, argv, search.processor_seconds);
    free_capture(&search);
}

static void add_bound(struct verdict *verdict, const struct scenario *scenario)
{
    char *before = verdict->bounds, limit[16] = "all";
    int preemptions = scenario->preemptions[verdict->model];
    if (preemptions != ANY_NUMBER)
        snprintf(limit, sizeof limit, "≤ %d", preemptions);
    verdict->bounds = text_of("%s%s%s %s", before, *before ? ", " : "", scenario->size, limit);
    free(before);
}

const struct verdict *judge(struct inquiry *inquiry, enum model model, enum property property)
{
    struct verdict *verdict = &inquiry->verdicts[inquiry->count++];
    *verdict = (struct verdict){model, property, HOLDS, .bounds = text_of("%s", "")};
    unsigned max_threads = inquiry->build.definition.algorithm.max_threads;
    for (const struct scenario *scenario = scenarios_for(property, inquiry->promise);
         scenario->script && verdict->outcome == HOLDS; scenario++) {
        if (max_threads && threads_of(scenario) > max_threads)
            break;
        show_progress("Searching %s under %s, with %u threads", property_names[property],
                      model_names[model], threads_of(scenario));
        run_search(inquiry, verdict, scenario);
        if (verdict->outcome == HOLDS && scenario->size)
            add_bound(verdict, scenario);
    }
    clear_progress();
    return verdict;
}

void free_verdicts(struct inquiry *inquiry)
{
    for (size_t i = 0; i < inquiry->count; i++) {
        free(inquiry->verdicts[i].bounds);
        free(inquiry->verdicts[i].cause);
        free_schedule(&inquiry->verdicts[i].schedule);
        forget_search(&inquiry->verdicts[i]);
    }
    free(inquiry->source);
}
