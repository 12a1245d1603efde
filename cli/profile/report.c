// doorway report: says what records show, whether they were saved or are still being written.
#include "cli/commands.h"
#include "cli/profile/baseline.h"
#include "cli/profile/folder.h"
#include "cli/profile/watch.h"
#include "cli/support/errors.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { TICK_US = 50000 };

enum { BASELINE = PRESENTATION_OPTION_COUNT };

static const struct command_option options[] = {
    PRESENTATION_OPTIONS,
    [BASELINE] = {"baseline", "DIR", "say what grew and shrank since that profile, or its JSON"},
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

// Until the programs end, or the user has seen enough.
static void report_intervals(const struct presentation *presentation, char **operands)
{
    static struct watch watch;
    watch = (struct watch){.presentation = presentation, .folders = operands, .out = stdout};
    struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    start_watch(&watch);
    if (!keep_watch(&watch))
        note("--every: no program is writing these records now, so there is only the whole run");
    while (!interrupted && keep_watch(&watch))
        usleep(TICK_US);
}

static int report(struct arguments *arguments)
{
    static struct presentation presentation;
    char *baseline = NULL;
    const char *not_with_baseline = NULL;
    for (int option; (option = next_option(arguments)) >= 0;) {
        if (option == BASELINE)
            baseline = (char *)arguments->value;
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

    struct list paths = named_records(&presentation, arguments->operands);
    if (presentation.every_ns) {
        report_intervals(&presentation, arguments->operands);
        free_list_and_items(&paths);
        paths = named_records(&presentation, arguments->operands);
    }
    static struct ranking ranking;
    char *fault = rank_records(&ranking, &paths);
    if (fault)
        fail("%s", fault);
    free_list_and_items(&paths);
    return present(&presentation, &ranking, stdout) ? EXIT_SUCCESS : EXIT_OWN_ERROR;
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
                "  doorway report --every 10 records\n"
                "  doorway report --baseline before after\n"
                "  doorway report --top 30 --html server.html monday tuesday\n",
    .main = report,
};
