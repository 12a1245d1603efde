// doorway check: the explorer's verdict on one lock, or on a class's.
#include "base/names.h"
#include "cli/arguments/choices.h"
#include "cli/arguments/values.h"
#include "cli/check/export_html.h"
#include "cli/check/export_json.h"
#include "cli/check/grading.h"
#include "cli/check/report.h"
#include "cli/check/subject.h"
#include "cli/commands.h"
#include "cli/output/output.h"
#include "cli/own/kit.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_FAILS = 1, EXIT_CUT_SHORT = 2 };
enum { LIST, MODEL, PROPERTY, HELD_TO, OVERTAKES, ADMITS, THREADS, ENTRIES, TIMEOUT, HTML, JSON };

static const struct command_option options[] = {
    [LIST] = {"list", NULL, "name the built-in locks, the published and the flawed ones"},
    [MODEL] = {"model", "MODEL", "only under these of sc, x86 and c11"},
    [PROPERTY] = {"property", "PROPERTY", "only these; a list, or given again"},
    [HELD_TO] = {"promise", "PROMISE", "hold it to no-starvation or first-come-first-served"},
    [OVERTAKES] = {"overtakes", "R", "hold it to R-bounded waiting"},
    [ADMITS] = {"admits", "L", "hold it to L-exclusion: L threads inside, and no more"},
    [THREADS] = {"threads", "N", "search with up to N threads, whatever the file says"},
    [ENTRIES] = {"entries", "N", "also search with N entries by each thread"},
    [TIMEOUT] = {"timeout", "SECONDS", "processor time for each lock (default: 60)"},
    [HTML] = {"html", "FILE", "save a page on which to step through each failure"},
    [JSON] = {"json", "FILE", "save verdicts, bounds and counterexamples"},
    {0},
};

struct request {
    bool list;
    struct terms terms;
    const char *html, *json;
};

// Returns a bit for each that the list names. `alias` is another name for the one at `aliased`.
static unsigned choose(const char *option, const char *typed, const char *const names[],
                       const char *alias, int aliased)
{
    unsigned chosen = 0;
    char *list = unwrapped(typed), *rest = list;
    for (const char *piece; (piece = strsep(&rest, ", \t\r\n"));) {
        size_t length = strlen(piece);
        int choice = name_matches(piece, length, alias) ? aliased : find_name(piece, length, names);
        if (choice < 0 && length > 0)
            refuse_choice(option, option + strlen("--"), piece, names);
        chosen |= choice < 0 ? 0 : 1U << choice;
    }
    if (!chosen)
        refuse_choice(option, option + strlen("--"), typed, names);
    free(list);
    return chosen;
}

static void take_option(struct request *request, int option, const char *value)
{
    struct terms *terms = &request->terms;
    switch (option) {
    case LIST:
        request->list = true;
        break;
    case MODEL:
        terms->models |= choose("--model", value, model_names, "tso", X86);
        break;
    case PROPERTY:
        terms->properties |= choose("--property", value, property_names, "deadlock", NO_DEADLOCK);
        break;
    case HELD_TO:
        if ((terms->promise = find_promise(value)) < 0)
            refuse_choice("--promise", "promise", value, promise_names);
        break;
    case OVERTAKES:
        terms->overtakes = (int)parse_count("--overtakes", value, 0, MOST_OVERTAKES);
        break;
    case ADMITS:
        terms->admits = parse_count("--admits", value, 1, MOST_THREADS - 1);
        break;
    case THREADS:
        terms->threads = parse_count("--threads", value, 2, MOST_THREADS);
        break;
    case ENTRIES:
        terms->entries = parse_count("--entries", value, 1, MOST_ENTRIES);
        break;
    case TIMEOUT:
        terms->seconds = parse_seconds("--timeout", value);
        break;
    case HTML:
        request->html = value;
        break;
    case JSON:
        request->json = value;
        break;
    }
}

static struct request read_request(struct arguments *arguments)
{
    struct request request = {
        .terms = {.promise = -1, .overtakes = -1, .seconds = DEFAULT_SECONDS}};
    for (int option; (option = next_option(arguments)) >= 0;)
        take_option(&request, option, arguments->value);
    if ((arguments->operand_count == 0) != request.list)
        fail("check takes files or locks, as in `doorway check mine.c`, or else --list");
    if (request.html && arguments->operand_count > 1)
        fail("--html: a page is for one lock; --json has the counterexamples of many");
    return request;
}

static void refuse_without_explorer(void)
{
    char *explorer = in_kit("explorer.a");
    if (access(explorer, F_OK) != 0)
        fail("check: the explorer runs only on x86-64, and this doorway is built without it. A "
             "lock that is checked there is checked for this machine too, under c11");
    free(explorer);
}

static int check_one(FILE *out, const char *subject, const struct request *request)
{
    // A grader wants its file even so. The build below then fails in the usual words.
    json_t *error = request->json ? error_in_building(subject, &request->terms) : NULL;
    if (error)
        save_checks(request->json, json_pack("[o]", error));

    static struct inquiry inquiry;
    open_inquiry(&inquiry, subject, &request->terms);
    protect_input((struct result_file[]){{"--html", request->html}, {"--json", request->json}, {0}},
                  inquiry.source);
    hold_inquiry_aloud(out, &inquiry);
    bool saved = !request->html || export_inquiry(request->html, &inquiry);
    if (request->json)
        saved &= save_checks(request->json, json_pack("[o]", inquiry_in_json(&inquiry)));
    print_conclusion(out, &inquiry);
    enum outcome outcome = outcome_of(&inquiry);
    close_inquiry(&inquiry);
    return !saved                 ? EXIT_OWN_ERROR
           : outcome == FAILS     ? EXIT_FAILS
           : outcome == CUT_SHORT ? EXIT_CUT_SHORT
                                  : EXIT_SUCCESS;
}

static int check_many(FILE *out, char *const subjects[], const struct request *request)
{
    json_t *results = grade(out, subjects, &request->terms);
    int status = EXIT_SUCCESS;
    for (size_t i = 0; i < json_array_size(results) && status != EXIT_FAILS; i++) {
        const char *outcome =
            json_string_value(json_object_get(json_array_get(results, i), "outcome"));
        if (strcmp(outcome, "holds") != 0)
            status = strcmp(outcome, "cut-short") == 0 ? EXIT_CUT_SHORT : EXIT_FAILS;
    }
    if (request->json)
        return save_checks(request->json, results) ? status : EXIT_OWN_ERROR;
    json_decref(results);
    return status;
}

static int check(struct arguments *arguments)
{
    struct request request = read_request(arguments);
    if (request.list) {
        list_subjects();
        return EXIT_SUCCESS;
    }
    refuse_without_explorer();
    const struct result_file results[] = {{"--html", request.html}, {"--json", request.json}, {0}};
    check_outputs(results);
    for (char **subject = arguments->operands; *subject; subject++)
        protect_input(results, *subject);
    FILE *out = is_stdout(request.html) || is_stdout(request.json) ? stderr : stdout;
    return arguments->operand_count == 1 ? check_one(out, arguments->operands[0], &request)
                                         : check_many(out, arguments->operands, &request);
}

const struct command check_command = {
    .name = "check",
    .summary = "model-check locks: your own, built-in, published or flawed ones",
    .usage = "[OPTION]... {FILE.c | LOCK}...",
    .description =
        "Tries the schedules of a few threads on a lock's own source, under three memory\n"
        "models, and prints the shortest way to a failure. Of several locks, each gets one row.\n"
        "The status is 0 if every property holds, 1 if one fails, and 2 if a search was cut\n"
        "short. It needs a C compiler. The properties are exclusion, no-deadlock, promise,\n"
        "bounded-waiting, withdrawal and sleeping.\n",
    .options = options,
    .examples = "  doorway check mine.c\n"
                "  doorway check lock-one --html deadlock.html\n"
                "  doorway check filter --promise first-come-first-served\n"
                "  doorway check --threads 3 --promise no-starvation --json marks.json */lock.c\n",
    .main = check,
};
