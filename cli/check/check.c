// doorway check: the explorer's verdict on one lock.
#include "base/names.h"
#include "cli/arguments/choices.h"
#include "cli/arguments/values.h"
#include "cli/check/export_html.h"
#include "cli/check/print_schedule.h"
#include "cli/check/subject.h"
#include "cli/check/wording.h"
#include "cli/commands.h"
#include "cli/output/output.h"
#include "cli/output/units.h"
#include "cli/own/kit.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_FAILS = 1, EXIT_CUT_SHORT = 2, DEFAULT_SECONDS = 60, UNSET = -1 };
enum { LIST, MODEL, PROPERTY, HELD_TO, TIMEOUT, HTML };

static const struct command_option options[] = {
    [LIST] = {"list", NULL, "name the built-in locks and the textbook's flawed ones"},
    [MODEL] = {"model", "MODEL", "only under sc, x86 or c11"},
    [PROPERTY] = {"property", "PROPERTY",
                  "only exclusion, no-deadlock, promise, withdrawal or sleeping"},
    [HELD_TO] = {"promise", "PROMISE", "hold it to no-starvation or first-come-first-served"},
    [TIMEOUT] = {"timeout", "SECONDS", "processor time for all the searches (default: 60)"},
    [HTML] = {"html", "FILE", "save a page on which to step through each failure"},
    {0},
};

struct request {
    bool list;
    int model, property, promise;
    double seconds;
    const char *html;
};

// `alias` is another name for the choice at `aliased`.
static int choose(const char *option, const char *typed, const char *const names[],
                  const char *alias, int aliased)
{
    int choice = name_matches(typed, strlen(typed), alias) ? aliased
                                                           : find_name(typed, strlen(typed), names);
    if (choice < 0)
        refuse_choice(option, option + strlen("--"), typed, names);
    return choice;
}

static struct request read_request(struct arguments *arguments)
{
    struct request request = {false, UNSET, UNSET, UNSET, DEFAULT_SECONDS, NULL};
    for (int option; (option = next_option(arguments)) >= 0;) {
        const char *value = arguments->value;
        switch (option) {
        case LIST:
            request.list = true;
            break;
        case MODEL:
            request.model = choose("--model", value, model_names, "tso", X86);
            break;
        case PROPERTY:
            request.property = choose("--property", value, property_names, "deadlock", NO_DEADLOCK);
            break;
        case HELD_TO:
            request.promise =
                choose("--promise", value, promise_names, "fcfs", PROMISE_FIRST_COME_FIRST_SERVED);
            break;
        case TIMEOUT:
            request.seconds = parse_seconds("--timeout", value);
            break;
        case HTML:
            request.html = value;
            break;
        }
    }
    if (arguments->operand_count != !request.list)
        fail("check takes one file or lock, as in `doorway check mine.c`, or else --list");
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

// Each line is printed as soon as it is known, so the widths are fixed.
static void print_verdict(FILE *out, const struct inquiry *inquiry, const struct verdict *verdict)
{
    int width = (int)strlen(property_in_words(inquiry, PROMISE));
    if (verdict == inquiry->verdicts)
        fprintf(out, "model  %-*s  verdict        states  bounds, or failure\n", width, "property");
    const char *outcome = outcome_in_words(verdict);
    fprintf(out, "%-5s  %-*s  ", model_names[verdict->model], width,
            property_in_words(inquiry, verdict->property));
    put_styled(out, outcome_style(verdict), outcome);
    fprintf(out, "%*s  ", (int)(strlen("verdict        states") - strlen(outcome)),
            as_count((double)verdict->states).text);
    put_styled(out, PLAIN, finding_of(inquiry, verdict));
    fputc('\n', out);
    fflush(out);
}

static void print_conclusion(FILE *out, const struct inquiry *inquiry)
{
    fputc('\n', out);
    put_styled(out, FAINT, MODELS_LEGEND);
    fputc('\n', out);
    put_styled(out, FAINT, BOUNDS_LEGEND);
    fputs("\n\n", out);
    const struct verdict *failure = first_that(inquiry, FAILS);
    if (failure && failure->schedule.count > 0) {
        fprintf(out, "The shortest schedule found, under %s:\n\n", model_names[failure->model]);
        print_schedule(out, &failure->schedule);
        put_styled(out, BAD, "✗ ");
        put_styled(out, BAD, finding_of(inquiry, failure));
        fputs("\n\n", out);
    }
    put_styled(out, STRONG, conclusion_of(inquiry));
    fputc('\n', out);
    if (advice_on(inquiry))
        fprintf(out, "%s\n", advice_on(inquiry));
}

static int check(struct arguments *arguments)
{
    struct request request = read_request(arguments);
    if (request.list) {
        list_subjects();
        return EXIT_SUCCESS;
    }
    refuse_without_explorer();
    static struct inquiry inquiry;
    inquiry.subject = arguments->operands[0];
    inquiry.source = source_of_subject(inquiry.subject);
    const struct result_file results[] = {{"--html", request.html}, {0}};
    check_outputs(results);
    protect_input(results, inquiry.source);
    inquiry.build = build_lock(inquiry.source, EXPLORER, 0);
    inquiry.promise = request.promise == UNSET ? inquiry.build.definition.algorithm.promise
                                               : (enum promise)request.promise;
    inquiry.seconds_left = request.seconds;

    FILE *out = is_stdout(request.html) ? stderr : stdout;
    for (int model = 0; model < MODEL_COUNT; model++)
        for (int property = 0; property < PROPERTY_COUNT; property++)
            if ((request.model == UNSET || request.model == model) &&
                (request.property == UNSET || request.property == property))
                print_verdict(out, &inquiry, judge(&inquiry, model, property));
    bool saved = !request.html || export_inquiry(request.html, &inquiry);
    print_conclusion(out, &inquiry);

    int status = first_that(&inquiry, FAILS)       ? EXIT_FAILS
                 : first_that(&inquiry, CUT_SHORT) ? EXIT_CUT_SHORT
                                                   : EXIT_SUCCESS;
    free_verdicts(&inquiry);
    return saved ? status : EXIT_OWN_ERROR;
}

const struct command check_command = {
    .name = "check",
    .summary = "model-check a lock: your own, a built-in one or a flawed one",
    .usage = "[OPTION]... FILE.c | LOCK",
    .description =
        "Tries the schedules of two and three threads on a lock's own source, under three\n"
        "memory models, and prints the shortest way to a failure. The status is 0 if every\n"
        "property holds, 1 if one fails, and 2 if a search was cut short. It needs a C compiler.\n",
    .options = options,
    .examples = "  doorway check mine.c\n"
                "  doorway check lock-one --html deadlock.html\n"
                "  doorway check filter --promise first-come-first-served\n",
    .main = check,
};
