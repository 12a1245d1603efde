// doorway bench: throughput, fairness and waits of some locks, against the number of threads.
#include "bench/workloads/bounds.h"
#include "cli/arguments/values.h"
#include "cli/bench/exports.h"
#include "cli/bench/load.h"
#include "cli/bench/reports.h"
#include "cli/bench/runs.h"
#include "cli/commands.h"
#include "cli/compare/machine.h"
#include "cli/launch/library.h"
#include "cli/launch/spawn.h"
#include "cli/output/output.h"
#include "cli/support/errors.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_ROUNDS = 1000 };
enum { LOCKS, THREADS, INSIDE, OUTSIDE, MUTEXES, WAIT, RUNS, TIME, TIMEOUT, FIRST_FORMAT };
enum { JSON, HTML, CSV, FORMAT_COUNT };

static const struct command_option options[] = {
    [LOCKS] = {"locks", "A,B,...", "locks or C files (default: " DEFAULT_LOCK ",bakery,mcs,glibc)"},
    [THREADS] = {"threads", "N,N,...", "such as 1-4,8 (default: doubling, to four for each core)"},
    [INSIDE] = {"inside", "NS", "work while holding the mutex, such as 5us (default: 20)"},
    [OUTSIDE] = {"outside", "NS", "work between acquisitions (default: 200)"},
    [MUTEXES] = {"mutexes", "N", "each acquisition picks one of them at random (default: 1)"},
    [WAIT] = {"wait", "POLICY", "how threads wait: park (default), yield or spin"},
    [RUNS] = {"runs", "N", "runs of each lock and number of threads (default: 5)"},
    [TIME] = {"time", "SECONDS", "the length of a run (default: 100ms)"},
    [TIMEOUT] = {"timeout", "SECONDS", "give up on a run that overruns by this much (default: 10)"},
    [FIRST_FORMAT +
        JSON] = {"json", "FILE", "save every measurement as JSON (- for standard output)"},
    [FIRST_FORMAT + HTML] = {"html", "FILE", "save a page with plots"},
    [FIRST_FORMAT + CSV] = {"csv", "FILE", "save the table for a spreadsheet"},
    {0},
};

static bool (*const exports[FORMAT_COUNT])(const char *, const struct survey *) = {
    [JSON] = save_survey_json, [HTML] = save_survey_page, [CSV] = save_survey_csv};

static unsigned parse_length(const char *typed)
{
    double milliseconds = round(1e3 * parse_seconds("--time", typed));
    if (milliseconds < 1 || milliseconds > MOST_MILLISECONDS)
        fail("--time: '%s' is not from 1ms to 1h", typed);
    return (unsigned)milliseconds;
}

static void take_option(struct survey *survey, int option, const char *value)
{
    switch (option) {
    case LOCKS:
        add_locks(&survey->locks, value);
        break;
    case THREADS:
        add_thread_counts(survey, value);
        break;
    case INSIDE:
        survey->inside = parse_work("--inside", value);
        break;
    case OUTSIDE:
        survey->outside = parse_work("--outside", value);
        break;
    case MUTEXES:
        survey->mutexes = parse_count("--mutexes", value, 1, MOST_MUTEXES);
        break;
    case WAIT:
        survey->wait = parse_wait_policy("--wait", value);
        break;
    case RUNS:
        survey->rounds = parse_count("--runs", value, 1, MOST_ROUNDS);
        break;
    case TIME:
        survey->milliseconds = parse_length(value);
        break;
    default:
        survey->timeout = parse_seconds("--timeout", value);
    }
}

static void fill_in_defaults(struct survey *survey)
{
    if (survey->locks.count == 0)
        add_locks(&survey->locks, DEFAULT_LOCK ",bakery,mcs,glibc");
    if (survey->thread_counts == 0)
        for (int threads = 1, cores = this_machine().cores; threads <= 4 * cores; threads *= 2)
            add_thread_count(survey, (unsigned)threads);
    if (!survey->wait)
        survey->wait = inherited_wait_policy();
}

static void check_request(const struct survey *survey, const struct result_file results[])
{
    if (survey->inside + survey->outside > survey->milliseconds * 1e6 / 10)
        fail("a run of %u ms is too short for that much work; give a longer --time",
             survey->milliseconds);
    check_outputs(results);
    for (size_t i = 0; i < survey->locks.count; i++)
        protect_input(results, survey->locks.locks[i]->name); // it may be a file
    preload_library();
}

static int report(const struct survey *survey, const struct result_file results[])
{
    bool measured = false, sound = true;
    for (size_t i = 0; i < survey->series_count; i++) {
        measured |= survey->series[i].runs > 0;
        sound &= survey->series[i].status == MEASURED || survey->series[i].status == NOT_SERVED;
    }
    if (!measured && survey->interruption)
        return EXIT_FAILURE;

    // The files come first: a reader of the table that has gone away must not cost the results.
    bool saved = true, stdout_is_taken = false;
    for (int format = 0; format < FORMAT_COUNT; format++) {
        const char *path = results[format].path;
        saved &= !path || exports[format](path, survey);
        stdout_is_taken |= is_stdout(path);
    }
    print_survey(stdout_is_taken ? stderr : stdout, survey);
    if (!saved)
        return EXIT_OWN_ERROR;
    return measured && sound ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int bench(struct arguments *arguments)
{
    struct survey survey = {.mutexes = 1,
                            .inside = 20,
                            .outside = 200,
                            .rounds = 5,
                            .milliseconds = 100,
                            .timeout = 10};
    struct result_file results[FORMAT_COUNT + 1] = {
        [JSON] = {.option = "--json"}, [HTML] = {.option = "--html"}, [CSV] = {.option = "--csv"}};
    for (int option; (option = next_option(arguments)) >= 0;) {
        if (option >= FIRST_FORMAT)
            results[option - FIRST_FORMAT].path = arguments->value;
        else
            take_option(&survey, option, arguments->value);
    }
    if (arguments->operand_count > 0)
        fail("unexpected '%s': bench takes its locks as --locks A,B, and `doorway compare` times a "
             "program",
             arguments->operands[0]);
    fill_in_defaults(&survey);
    check_request(&survey, results);

    lay_out_series(&survey);
    run_survey(&survey);
    int status = report(&survey, results);
    if (survey.interruption)
        die_by(survey.interruption);
    free_survey(&survey);
    return status;
}

const struct command bench_command = {
    .name = "bench",
    .summary = "measure locks against the number of threads",
    .usage = "[OPTION]...",
    .description =
        "Threads take a mutex over and over, with some work inside it and outside. For each\n"
        "lock and number of threads it gives the throughput, the share of the least served\n"
        "thread, and the tail of the waits.\n",
    .options = options,
    .letters = (const struct option_letter[]){{'r', RUNS}, {'t', THREADS}, {0}},
    .examples = "  doorway bench --locks ./mine.c,mcs,glibc --threads 1,2,4,8 --html figure.html\n"
                "  doorway bench --locks bakery,tree --inside 1us --outside 0 --csv -\n",
    .main = bench,
};
