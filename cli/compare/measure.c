#include "cli/compare/measure.h"

#include "analysis/memory.h"
#include "cli/launch/runner.h"
#include "cli/output/terminal.h"
#include "cli/output/units.h"
#include "locks/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>

// Counting takes the library off its fastest path, so it has a run of its own.
enum purpose { CHECKING, WARMING_UP, TIMING };

static const struct reading *reading_of(const struct outcome *outcome)
{
    return outcome->output.reading.matched ? &outcome->output.reading : &outcome->errors.reading;
}

static char *failure_of_exit(const struct outcome *outcome)
{
    const char *words = outcome->errors.last_line, *colon = *words ? ": " : "";
    if (WIFEXITED(outcome->status))
        return text_of("exited with status %d%s%s", WEXITSTATUS(outcome->status), colon, words);
    int signal_number = WTERMSIG(outcome->status);
    return text_of("was killed by signal %d (%s)%s%s", signal_number, strsignal(signal_number),
                   colon, words);
}

// What went wrong, or null.
static char *failure_of(const struct comparison *comparison, const struct outcome *outcome)
{
    if (outcome->ending == NEVER_ENDED)
        return text_of("could not be measured");
    if (outcome->ending == TIMED_OUT)
        return text_of("timed out after %s", as_duration(comparison->timeout).text);
    if (outcome->status != 0)
        return failure_of_exit(outcome);
    const struct reading *reading = reading_of(outcome);
    if (comparison->metric && !reading->matched)
        return text_of("printed no line that matches --metric '%s'", comparison->pattern);
    if (comparison->metric && isnan(reading->value))
        return text_of("printed '%s' for --metric, which is not a number such as 1,234.5; "
                       "put (parentheses) around the number alone",
                       reading->text);
    return NULL;
}

static bool goes_on(const struct comparison *comparison)
{
    return !comparison->interruption && !comparison->failure_to_prepare &&
           comparison->contenders[0].standing == SOUND;
}

// It runs with no preload and no time limit.
static void prepare(struct comparison *comparison)
{
    struct program shell = {"/bin/sh", (char *[]){"sh", "-c", (char *)comparison->prepare, NULL}};
    struct outcome outcome;
    comparison->interruption = run_trial(&(struct trial){.program = &shell}, &outcome);
    if (comparison->interruption)
        return;
    if (outcome.ending != ENDED)
        comparison->failure_to_prepare = text_of("could not be run");
    else if (outcome.status != 0)
        comparison->failure_to_prepare = failure_of_exit(&outcome);
}

// Returns false if the comparison has been stopped, and there is no outcome.
static bool run_once(struct comparison *comparison, const struct launch *launch, bool reads_output,
                     struct outcome *outcome)
{
    if (goes_on(comparison) && comparison->prepare)
        prepare(comparison);
    if (!goes_on(comparison))
        return false;
    struct trial trial = {
        .program = &comparison->program,
        .launch = *launch,
        .timeout = comparison->timeout,
        .metric = comparison->metric,
        .reads_output = reads_output || comparison->metric,
    };
    comparison->interruption = run_trial(&trial, outcome);
    return !comparison->interruption;
}

static struct launch launch_on(const struct comparison *comparison, const struct lock *lock)
{
    return (struct launch){.lock = lock,
                           .wait = comparison->wait,
                           .routes = comparison->routes,
                           .profile = "",
                           .verbose = "0",
                           .tally = ""};
}

// Sets *counts only if the program ran to its end.
static bool run_counted(struct comparison *comparison, struct launch launch,
                        struct outcome *outcome, struct counts *counts)
{
    struct tally_file tally = open_tally();
    launch.tally = tally.path;
    bool ran = run_once(comparison, &launch, true, outcome);
    struct counts counted = close_tally(tally);
    if (ran && outcome->ending == ENDED && outcome->status == 0)
        *counts = counted;
    return ran;
}

// Returns whether the contender ran, and ran well.
static bool attempt(struct comparison *comparison, struct contender *contender,
                    enum purpose purpose, struct outcome *outcome)
{
    if (contender->standing != SOUND)
        return false;
    struct launch launch = launch_on(comparison, contender->lock);
    bool ran = purpose == CHECKING && contender->lock
                   ? run_counted(comparison, launch, outcome, &contender->counts)
                   : run_once(comparison, &launch, purpose == CHECKING, outcome);
    if (!ran)
        return false;
    contender->failure = failure_of(comparison, outcome);
    if (contender->failure)
        contender->standing = outcome->ending == TIMED_OUT ? OUT_OF_TIME : FAILED;
    return contender->standing == SOUND;
}

// Only the preload can see glibc's waits, so this run is not the baseline's, and cannot fail it.
static void count_on_glibc(struct comparison *comparison)
{
    struct launch launch = launch_on(comparison, find_lock("glibc", strlen("glibc")));
    struct outcome outcome;
    launch.routes = "";
    show_progress("Finding the longest wait on glibc");
    run_counted(comparison, launch, &outcome, &comparison->contenders[0].counts);
}

static bool as_expected(const struct comparison *comparison, const struct outcome *outcome)
{
    struct digest expected = comparison->expected_output, seen = outcome->output.digest;
    return seen.length == expected.length && (seen.length == 0 || seen.hash == expected.hash);
}

// No lock is to blame if glibc cannot repeat its own first run either.
static void note_variation(struct comparison *comparison, const struct outcome *on_glibc)
{
    if (!as_expected(comparison, on_glibc))
        for (size_t i = 0; i < comparison->count; i++)
            if (comparison->contenders[i].output != UNCHECKED)
                comparison->contenders[i].output = VARIES_ON_GLIBC;
}

static void recheck_baseline(struct comparison *comparison)
{
    struct outcome outcome;
    show_progress("Checking glibc again");
    if (attempt(comparison, comparison->contenders, CHECKING, &outcome))
        note_variation(comparison, &outcome);
}

static void check(struct comparison *comparison)
{
    bool all_alike = true;
    for (size_t i = 0; i < comparison->count; i++) {
        struct contender *contender = &comparison->contenders[i];
        struct outcome outcome;
        show_progress("Checking %s (%zu of %zu)", contender->name, i + 1, comparison->count);
        if (attempt(comparison, contender, CHECKING, &outcome)) {
            if (i == 0)
                comparison->expected_output = outcome.output.digest;
            contender->output = as_expected(comparison, &outcome) ? SAME : DIFFERENT;
        }
        all_alike &= contender->output == SAME;
    }
    if (!all_alike)
        recheck_baseline(comparison);
}

static void record(struct contender *contender, struct outcome *outcome)
{
    outcome->values[METRIC] = reading_of(outcome)->value;
    for (int quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        contender->values[quantity][contender->runs] = outcome->values[quantity];
    contender->runs++;
}

// Each round has a new order, so that no lock always inherits the same one's caches and clock.
static void run_round(struct comparison *comparison, enum purpose purpose, unsigned round)
{
    size_t *order = allocate(comparison->count, sizeof *order);
    for (size_t i = 0; i < comparison->count; i++) {
        size_t place = (size_t)random() % (i + 1);
        order[i] = order[place];
        order[place] = i;
    }
    for (size_t i = 0; i < comparison->count; i++) {
        struct contender *contender = &comparison->contenders[order[i]];
        show_progress("%s round %u of %u: %s (Ctrl-C keeps what is measured)",
                      purpose == TIMING ? "Timing" : "Warm-up", round + 1,
                      purpose == TIMING ? comparison->rounds : comparison->warmups,
                      contender->name);
        struct outcome outcome;
        if (!attempt(comparison, contender, purpose, &outcome))
            continue;
        if (comparison->metric && !contender->lock) // otherwise the output was not read
            note_variation(comparison, &outcome);
        if (purpose == TIMING)
            record(contender, &outcome);
    }
    free(order);
}

void measure(struct comparison *comparison)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    srandom((unsigned)now.tv_nsec);
    begin_trials();
    check(comparison);
    for (unsigned round = 0; round < comparison->warmups && goes_on(comparison); round++)
        run_round(comparison, WARMING_UP, round);
    for (unsigned round = 0; round < comparison->rounds && goes_on(comparison); round++)
        run_round(comparison, TIMING, round);
    count_on_glibc(comparison);
    clear_progress();
}
