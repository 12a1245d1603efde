// doorway compare: the program on glibc and on each lock, side by side.
#include "analysis/memory.h"
#include "cli/arguments/client.h"
#include "cli/arguments/lock_list.h"
#include "cli/arguments/routes.h"
#include "cli/arguments/values.h"
#include "cli/commands.h"
#include "cli/compare/export.h"
#include "cli/compare/findings.h"
#include "cli/compare/measure.h"
#include "cli/launch/library.h"
#include "cli/launch/spawn.h"
#include "cli/output/output.h"
#include "cli/support/errors.h"
#include "locks/table.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DEFAULT_ROUNDS = 10, MOST_ROUNDS = 100000 };
enum { LOCKS, WAIT, ROUTE, RUNS, WARMUP, PREPARE, TIMEOUT, PATTERN, HIGHER, LOWER, FIRST_CLIENT };
enum { FIRST_FORMAT = FIRST_CLIENT + CLIENT_OPTION_COUNT };
enum { JSON, HTML, MARKDOWN, CSV, FORMAT_COUNT };

static const struct command_option options[] = {
    [LOCKS] = {"locks", "A,B,...", "the locks, or C files, to set beside glibc (default: all)"},
    [WAIT] = {"wait", "POLICY", "how threads wait: park (default), yield or spin"},
    [ROUTE] = ROUTE_OPTION,
    [RUNS] = {"runs", "N", "timed runs of each lock (default: 10)"},
    [WARMUP] = {"warmup", "N", "untimed runs after the checking run (default: 0)"},
    [PREPARE] = {"prepare", "COMMAND", "a shell command to run before each run, untimed"},
    [TIMEOUT] = {"timeout", "SECONDS", "give up on a lock when one run takes this long"},
    [PATTERN] = {"metric", "REGEX", "judge by a figure in the output, not by wall time"},
    [HIGHER] = {"higher-is-better", NULL, "the metric is a rate, such as operations a second"},
    [LOWER] = {"lower-is-better", NULL, "the metric is a cost, such as latency"},
    CLIENT_OPTIONS(FIRST_CLIENT),
    [FIRST_FORMAT +
        JSON] = {"json", "FILE", "save every measurement as JSON (- for standard output)"},
    [FIRST_FORMAT + HTML] = {"html", "FILE", "save a page with plots"},
    [FIRST_FORMAT + MARKDOWN] = {"markdown", "FILE", "save the table and the findings as Markdown"},
    [FIRST_FORMAT + CSV] = {"csv", "FILE", "save the table for a spreadsheet"},
    {0},
};

static bool (*const exports[FORMAT_COUNT])(const char *, const struct comparison *) = {
    [JSON] = export_json, [HTML] = export_html, [MARKDOWN] = export_markdown, [CSV] = export_csv};

struct request {
    struct comparison comparison;
    struct lock_list locks;
    struct routes routes;
    bool lower_is_better;
    struct result_file results[FORMAT_COUNT + 1];
};

static void take_option(struct request *request, int option, const char *value)
{
    struct comparison *comparison = &request->comparison;
    switch (option) {
    case LOCKS:
        add_locks(&request->locks, value);
        break;
    case WAIT:
        comparison->wait = parse_wait_policy("--wait", value);
        break;
    case ROUTE:
        add_routes(&request->routes, value);
        comparison->routes = request->routes.text;
        break;
    case RUNS:
        comparison->rounds = parse_count("--runs", value, 1, MOST_ROUNDS);
        break;
    case WARMUP:
        comparison->warmups = parse_count("--warmup", value, 0, MOST_ROUNDS);
        break;
    case PREPARE:
        if (comparison->prepare)
            fail("--prepare is given twice; join the commands with &&");
        comparison->prepare = value;
        break;
    case TIMEOUT:
        comparison->timeout = parse_seconds("--timeout", value);
        break;
    case PATTERN:
        comparison->pattern = value;
        break;
    case HIGHER:
        comparison->higher_is_better = true;
        break;
    case LOWER:
        request->lower_is_better = true;
        break;
    default:
        if (option < FIRST_FORMAT)
            take_client_option(&comparison->client, option - FIRST_CLIENT, value);
        else
            request->results[option - FIRST_FORMAT].path = value;
    }
}

static void settle_metric(struct request *request)
{
    struct comparison *comparison = &request->comparison;
    if (!comparison->pattern) {
        if (comparison->higher_is_better)
            fail("--higher-is-better needs --metric");
        return;
    }
    comparison->metric = compile_metric(comparison->pattern);
    if (comparison->higher_is_better == request->lower_is_better)
        fail("--metric needs either --higher-is-better or --lower-is-better");
}

// The lock "glibc" is the baseline, unless routes make it something else.
static void enter_contenders(struct request *request)
{
    struct comparison *comparison = &request->comparison;
    if (request->locks.count == 0)
        add_locks(&request->locks, "all");
    add_contender(comparison, "glibc", NULL);
    for (size_t i = 0; i < request->locks.count; i++) {
        const struct lock *lock = request->locks.locks[i];
        if (lock->algorithm || *comparison->routes)
            add_contender(comparison, lock->algorithm ? lock->name : "glibc+routes", lock);
    }
    if (comparison->count == 1)
        fail("--locks: glibc is the baseline; name a lock to set beside it");
}

static void check_surroundings(const struct request *request)
{
    check_outputs(request->results);
    protect_input(request->results, request->comparison.program.path);
    for (size_t i = 0; i < request->locks.count; i++)
        protect_input(request->results, request->locks.locks[i]->name); // it may be a file
    preload_library();
    struct stat input;
    if (fstat(STDIN_FILENO, &input) == 0 && S_ISFIFO(input.st_mode))
        note(
            "a pipe cannot be replayed, so the program gets no input; to give it some, use < FILE");
}

static void explain_lack_of_results(const struct comparison *comparison)
{
    const struct contender *baseline = comparison->contenders;
    if (comparison->failure_to_prepare) {
        note("nothing to compare: the --prepare command %s", comparison->failure_to_prepare);
    } else if (!baseline->failure) {
        note("interrupted before any run was timed");
    } else if (baseline->output == UNCHECKED) {
        note("nothing to compare: on glibc the %s", baseline->failure);
    } else {
        note("nothing to compare: when run again on glibc the %s", baseline->failure);
        if (!comparison->prepare)
            note("if a run leaves something in the way of the next, clear it with --prepare "
                 "COMMAND");
    }
}

static int report(const struct request *request)
{
    const struct comparison *comparison = &request->comparison;
    bool measured = false, sound = !comparison->failure_to_prepare;
    for (size_t i = 0; i < comparison->count; i++) {
        measured |= comparison->contenders[i].runs > 0;
        sound &= comparison->contenders[i].standing == SOUND;
    }
    if (!measured) {
        explain_lack_of_results(comparison);
        return EXIT_FAILURE;
    }

    // The files come first: a reader of the table that has gone away must not cost the results.
    bool saved = true, stdout_is_taken = false;
    for (int format = 0; format < FORMAT_COUNT; format++) {
        const char *path = request->results[format].path;
        saved &= !path || exports[format](path, comparison);
        stdout_is_taken |= is_stdout(path);
    }
    struct findings findings = findings_of(comparison);
    print_findings(stdout_is_taken ? stderr : stdout, &findings);
    free_findings(&findings);
    return !saved ? EXIT_OWN_ERROR : sound ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int compare(struct arguments *arguments)
{
    struct request request = {
        .comparison = {.rounds = DEFAULT_ROUNDS, .routes = ""},
        .results = {[JSON] = {.option = "--json"},
                    [HTML] = {.option = "--html"},
                    [MARKDOWN] = {.option = "--markdown"},
                    [CSV] = {.option = "--csv"}},
    };
    struct comparison *comparison = &request.comparison;
    for (int option; (option = next_option(arguments)) >= 0;)
        take_option(&request, option, arguments->value);
    if (!comparison->wait)
        comparison->wait = inherited_wait_policy();
    settle_metric(&request);
    settle_client(&comparison->client, comparison->timeout);
    comparison->program = find_program(program_of(arguments));
    check_surroundings(&request);
    enter_contenders(&request);

    watch_routes(&request.routes);
    measure(comparison);
    report_idle_routes(&request.routes);
    int status = report(&request);
    if (comparison->interruption)
        die_by(comparison->interruption);
    free_comparison(comparison);
    free(request.locks.locks);
    return status;
}

const struct command compare_command = {
    .name = "compare",
    .summary = "time a program on glibc and on each lock",
    .usage = "[OPTION]... -- PROGRAM [ARGUMENT]...",
    .description =
        "Runs a program on glibc, with no preload, and on each lock. One run of each checks\n"
        "the output and finds the longest wait. Then the timed runs take turns, and each\n"
        "lock gets a ratio to glibc, a confidence interval and a verdict.\n",
    .options = options,
    .letters = (const struct option_letter[]){{'r', RUNS}, {'w', WARMUP}, {'p', PREPARE}, {0}},
    .examples =
        "  doorway compare --html pigz.html -- pigz -c big.log\n"
        "  doorway compare --prepare 'rm -f big.log.gz' --markdown - -- pigz -k big.log\n"
        "  doorway compare --locks bakery,fast-bakery --runs 20 --timeout 30 -- ./server-test\n"
        "  doorway compare --metric '(\\d+) ops/sec' --higher-is-better -- db_bench\n"
        "  doorway compare --ready 'memcping -s 127.0.0.1' --client 'memcslap -s 127.0.0.1' \\\n"
        "      -- memcached -l 127.0.0.1\n",
    .runs_program = true,
    .main = compare,
};
