// doorway report: ranks the mutexes in records that were saved earlier.
#include "cli/commands.h"
#include "cli/output/output.h"
#include "cli/profile/folder.h"
#include "cli/profile/presentation.h"
#include "profiler/format.h"

#include <stdlib.h>

static const struct command_option options[] = {PRESENTATION_OPTIONS, {0}};

static int report(struct arguments *arguments)
{
    struct presentation presentation = {0};
    for (int option; (option = next_option(arguments)) >= 0;)
        take_presentation_option(&presentation, option, arguments->value);
    if (arguments->operand_count == 0)
        fail("no records are named. Usage: doorway report %s", report_command.usage);
    const struct result_file results[] = {
        {"--json", presentation.json}, {"--html", presentation.html}, {0}};
    check_outputs(results);

    struct list paths = {0};
    for (char **operand = arguments->operands; *operand; operand++) {
        struct list records = records_in(*operand);
        if (records.count == 0)
            fail("'%s' holds no *" RECORD_SUFFIX " file; `doorway profile --output DIR` and "
                 "DOORWAY_PROFILE=DIR write them",
                 *operand);
        for (size_t i = 0; i < records.count; i++) {
            protect_input(results, records.items[i]);
            append(&paths, records.items[i]);
        }
        free(records.items);
    }
    static struct ranking ranking;
    rank_records(&ranking, &paths);
    free_list_and_items(&paths);
    return present(&presentation, &ranking, stdout) ? EXIT_SUCCESS : EXIT_OWN_ERROR;
}

const struct command report_command = {
    .name = "report",
    .summary = "rank the mutexes in saved records",
    .usage = "[OPTION]... DIR...",
    .description = "Reads the records that `doorway profile --output` or DOORWAY_PROFILE wrote,\n"
                   "and adds them up. The program may still be running. A single record may\n"
                   "stand in place of a folder.\n",
    .options = options,
    .examples = "  doorway report records\n"
                "  doorway report --top 30 --html server.html monday tuesday\n",
    .main = report,
};
