#include "cli/compare/measure.h"

#include "analysis/memory.h"
#include "cli/launch/runner.h"
#include "cli/output/terminal.h"
#include "locks/table.h"

#include <stdlib.h>
#include <string.h>

// Counting takes the library off its fastest path, so it has a run of its own.
enum purpose { CHECKING, WARMING_UP, TIMING };

static bool goes_on(const struct comparison *comparison)
{
    return !comparison->interruption && !comparison->failure_to_prepare &&
           comparison->contenders[0].standing == SOUND;
}

// It runs with no preload and no time limit.
static void prepare(struct comparison *comparison)
{
    struct program shell = SHELL_COMMAND(comparison->prepare);
    struct outcome outcome;
    comparison->interruption = run_trial(&(struct trial){.program = &shell}, &outcome);
    if (comparison->interruption)
        return;
    if (outcome.ending != ENDED)
        comparison->failure_to_prepare = text_of("could not be run");
    else if (outcome.measured.status != 0)
        comparison->failure_to_prepare = fate_in_words(&outcome.measured);
}

// Returns false if the comparison has been stopped, and there is no outcome.
static bool run_once(struct comparison *comparison, const struct trial *trial,
                     struct outcome *outcome)
{
    if (goes_on(comparison) && comparison->prepare)
        prepare(comparison);
    if (!goes_on(comparison))
        return false;
    comparison->interruption = run_trial(trial, outcome);
    return !comparison->interruption;
}

static struct trial trial_on(const struct comparison *comparison, const struct lock *lock,
                             enum purpose purpose)
{
    return (struct trial){
        .program = &comparison->program,
        .launch = {.lock = lock,
                   .wait = comparison->wait,
                   .routes = comparison->routes,
                   .profile = "",
                   .verbose = "0",
                   .tally = ""},
        .client = comparison->client,
        .timeout = comparison->timeout,
        .metric = comparison->metric,
        .output = purpose == CHECKING || comparison->metric ? READ_OUTPUT : DROP_OUTPUT,
    };
}

// Sets *counts only if the program ran to its end.
static bool run_counted(struct comparison *comparison, struct trial trial, struct outcome *outcome,
                        struct counts *counts)
{
    struct tally_file tally = open_tally();
    trial.launch.tally = tally.path;
    trial.observer = (struct observer){restart_tally, read_tally, .data = &tally};
    bool ran = run_once(comparison, &trial, outcome);
    if (!trial.client.command)
        read_tally(&tally);
    if (ran && outcome->ending == ENDED && outcome->measured.status == 0)
        *counts = tally.counts;
    close_tally(&tally);
    return ran;
}

// Returns whether the contender ran, and ran well.
static bool attempt(struct comparison *comparison, struct contender *contender,
                    enum purpose purpose, struct outcome *outcome)
{
    if (contender->standing != SOUND)
        return false;
    struct trial trial = trial_on(comparison, contender->lock, purpose);
    bool ran = purpose == CHECKING && contender->lock
                   ? run_counted(comparison, trial, outcome, &contender->counts)
                   : run_once(comparison, &trial, outcome);
    if (!ran)
        return false;
    contender->failure = failure_of(&trial, outcome);
    if (contender->failure)
        contender->standing = outcome->ending == TIMED_OUT ? OUT_OF_TIME : FAILED;
    return contender->standing == SOUND;
}

// Only the preload can see glibc's waits, so this run is not the baseline's, and cannot fail it.
static void count_on_glibc(struct comparison *comparison)
{
    struct trial trial = trial_on(comparison, find_lock("glibc", strlen("glibc")), CHECKING);
    struct outcome outcome;
    trial.launch.routes = "";
    show_progress("Finding the longest wait on glibc");
    run_counted(comparison, trial, &outcome, &comparison->contenders[0].counts);
}

static bool as_expected(const struct comparison *comparison, const struct outcome *outcome)
{
    struct digest expected = comparison->expected_output, seen = outcome->measured.output.digest;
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
                comparison->expected_output = outcome.measured.output.digest;
            contender->output = as_expected(comparison, &outcome) ? SAME : DIFFERENT;
        }
        all_alike &= contender->output == SAME;
    }
    if (!all_alike)
        recheck_baseline(comparison);
}

static void record(struct contender *contender, const struct outcome *outcome)
{
    for (int quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        contender->values[quantity][contender->runs] = outcome->values[quantity];
    contender->runs++;
}

// Each round has a new order, so that no lock always inherits the same one's caches and clock.
static void run_round(struct comparison *comparison, enum purpose purpose, unsigned round)
{
    size_t *order = shuffled(comparison->count);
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
    begin_trials();
    check(comparison);
    for (unsigned round = 0; round < comparison->warmups && goes_on(comparison); round++)
        run_round(comparison, WARMING_UP, round);
    for (unsigned round = 0; round < comparison->rounds && goes_on(comparison); round++)
        run_round(comparison, TIMING, round);
    count_on_glibc(comparison);
    clear_progress();
}
