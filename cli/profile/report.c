// doorway report: says what records show, whether they were saved or are still being written.
#include "base/kernel.h"
#include "cli/arguments/values.h"
#include "cli/commands.h"
#include "cli/profile/baseline.h"
#include "cli/profile/folder.h"
#include "cli/profile/watch.h"
#include "cli/profile/window.h"
#include "cli/support/errors.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

enum { TICK_US = 50000 };

enum { BASELINE = PRESENTATION_OPTION_COUNT, FOR, MAX_WAIT };

static const struct command_option options[] = {
    PRESENTATION_OPTIONS,
    [BASELINE] = {"baseline", "BEFORE", "say what grew and shrank since that profile, or its JSON"},
    [FOR] = {"for", "SECONDS", "report only on that time of a running program, from now"},
    [MAX_WAIT] = {"max-wait", "PERCENT",
                  "exit with 1 if threads spent more of their time on locks"},
    {0},
};

static struct list named_records(const struct presentation *presentation, char **operands)
{
    struct list paths = all_records_in(operands);
    for (size_t i = 0; i < paths.count; i++)
        protect_from_results(presentation, paths.items[i]);
    return paths;
}

static int against_baseline(const struct presentation *presentation, char *baseline,
                            char **operands)
{
    struct list before = named_records(presentation, (char *[]){baseline, NULL});
    struct list after = named_records(presentation, operands);
    free_list_and_items(&before);
    free_list_and_items(&after);
    return report_changes(presentation, baseline, operands) ? EXIT_SUCCESS : EXIT_OWN_ERROR;
}

static volatile sig_atomic_t interrupted;

static void on_interrupt(int number)
{
    interrupted = number;
}

// Until the programs end, the time is up, or the user has seen enough. Returns whether any ran.
static bool follow(const struct presentation *presentation, char **operands, uint64_t length_ns)
{
    static struct watch watch;
    watch = (struct watch){.presentation = presentation, .folders = operands, .out = stdout};
    struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    uint64_t began_ns = now_ns(CLOCK_MONOTONIC), left_ns = length_ns;
    start_watch(&watch);
    bool any = false;
    for (; !interrupted && left_ns > 0 && keep_watch(&watch); any = true) {
        usleep((useconds_t)MIN(left_ns / 1000, TICK_US));
        left_ns = less(length_ns, now_ns(CLOCK_MONOTONIC) - began_ns);
    }
    return any;
}

static void rank_next(struct ranking *ranking, const struct presentation *presentation,
                      char **operands, uint64_t length_ns)
{
    struct window window;
    if (!open_window(&window, operands))
        fail("--for: no program is writing these records now. Without it, the whole run is "
             "reported");
    follow(presentation, operands, length_ns);
    close_window(&window, ranking);
    if (ranking->processes.count == 0)
        fail("--for: the records can no longer be read");
}

static void rank_all(struct ranking *ranking, const struct presentation *presentation,
                     char **operands)
{
    if (presentation->every_ns && !follow(presentation, operands, UINT64_MAX))
        note("--every: no program is writing these records now, so there is only the whole run");
    struct list paths = named_records(presentation, operands);
    char *fault = rank_records(ranking, &paths);
    if (fault)
        fail("%s", fault);
    free_list_and_items(&paths);
}

static double parse_percentage(const char *typed)
{
    char *number = unwrapped(typed), *end;
    double percent = strtod(number, &end);
    end += strspn(end, " ");
    if (end == number || (*end && strcmp(end, "%") != 0) || !(percent >= 0 && percent <= 100))
        fail("--max-wait: '%s' is not a percentage from 0 to 100, such as 5 or 2.5%%", typed);
    free(number);
    return percent;
}

static int gate(const struct ranking *ranking, double most_percent)
{
    double share = share_of_waiting(&ranking->run);
    if (ranking->has_version_1 || answer_of(ranking) == NO_VERDICT)
        fail("--max-wait: the records do not say for how long their threads ran");
    if (100 * share > most_percent) {
        note("threads spent %.3g%% of their time waiting for locks, and --max-wait is %g%%",
             100 * share, most_percent);
        return EXIT_FAILURE;
    }
    if (answer_of(ranking) == CANNOT_TELL)
        note("--max-wait holds only for the waiting that doorway sees");
    return EXIT_SUCCESS;
}

static int report(struct arguments *arguments)
{
    static struct presentation presentation;
    char *baseline = NULL;
    uint64_t length_ns = 0;
    double most_percent = -1;
    const char *not_with_baseline = NULL;
    for (int option; (option = next_option(arguments)) >= 0;) {
        if (option == BASELINE)
            baseline = (char *)arguments->value;
        else if (option == FOR)
            length_ns = (uint64_t)(parse_seconds("--for", arguments->value) * 1e9) + 1;
        else if (option == MAX_WAIT)
            most_percent = parse_percentage(arguments->value);
        else
            take_presentation_option(&presentation, option, arguments->value);
        if (option != BASELINE && option != TOP && option != JSON && option != HTML)
            not_with_baseline = options[option].name;
    }
    if (baseline && not_with_baseline)
        fail("--%s does not go with --baseline", not_with_baseline);
    if (baseline && arguments->operand_count == 0)
        fail("only one profile is named. Usage: doorway report --baseline BEFORE AFTER");
    if (arguments->operand_count == 0)
        fail("no records are named. Usage: doorway report %s", report_command.usage);
    check_results(&presentation);
    if (baseline)
        return against_baseline(&presentation, baseline, arguments->operands);

    struct list paths = named_records(&presentation, arguments->operands); // fail before waiting
    free_list_and_items(&paths);
    static struct ranking ranking;
    ranking.brief = presentation.brief;
    if (length_ns)
        rank_next(&ranking, &presentation, arguments->operands, length_ns);
    else
        rank_all(&ranking, &presentation, arguments->operands);
    if (!present(&presentation, &ranking, stdout))
        return EXIT_OWN_ERROR;
    return most_percent < 0 ? EXIT_SUCCESS : gate(&ranking, most_percent);
}

const struct command report_command = {
    .name = "report",
    .summary = "give the profile of saved records, or of a running program's",
    .usage = "[OPTION]... DIR...",
    .description = "Reads the records that `doorway profile --output` or DOORWAY_PROFILE wrote,\n"
                   "and adds them up. The program may still be running. A single record may\n"
                   "stand in place of a folder.\n",
    .options = options,
    .examples = "  doorway report records\n"
                "  doorway report --for 10 --trace waits.json records\n"
                "  doorway report --max-wait 5 records\n"
                "  doorway report --baseline before after\n"
                "  doorway report --top 30 --html server.html monday tuesday\n",
    .main = report,
};
