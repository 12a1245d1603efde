// doorway show: what real threads did at a lock, or in the grid.
#include "base/hash.h"
#include "base/names.h"
#include "cli/arguments/choices.h"
#include "cli/arguments/values.h"
#include "cli/commands.h"
#include "cli/output/output.h"
#include "cli/show/grid.h"
#include "cli/show/order.h"
#include "cli/support/errors.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { DEFAULT_THREADS = 5, DEFAULT_ENTRIES = 4, DRAWN_SEEDS = 10000 };
enum { LOCKS, THREADS, ENTRIES, SEED, HTML };
enum { ORDER, GRID };

static const char *const sights[] = {[ORDER] = "order", [GRID] = "grid", NULL};

static const struct command_option options[] = {
    [LOCKS] = {"locks", "A,B,...", "for order: names or files (default: glibc,bakery,filter,tree)"},
    [THREADS] = {"threads", "N", "how many threads, up to 12 (default: 5)"},
    [ENTRIES] = {"entries", "N", "for order: how often each enters, up to 16 (default: 4)"},
    [SEED] = {"seed", "N", "for grid: the same number gives the same walks (default: any)"},
    [HTML] = {"html", "FILE", "save a page with an SVG timeline"},
    {0},
};

struct request {
    struct lock_list locks;
    unsigned threads, entries, seed;
    bool seeded;
    const char *html;
};

static FILE *terminal_for(const struct request *request)
{
    return is_stdout(request->html) ? stderr : stdout;
}

static bool show_order(struct request *request, const struct result_file results[])
{
    if (request->seeded)
        fail(
            "show order: --seed is for `doorway show grid`; here the kernel schedules the threads");
    if (request->locks.count == 0)
        add_locks(&request->locks, "glibc,bakery,filter,tree");
    for (size_t i = 0; i < request->locks.count; i++)
        protect_input(results, request->locks.locks[i]->name);
    struct contest contest = hold_contest(&request->locks, request->threads,
                                          request->entries ? request->entries : DEFAULT_ENTRIES);
    bool saved = !request->html || save_output(request->html, put_contest_page, &contest);
    print_contest(terminal_for(request), &contest);
    free(contest.heats);
    free(request->locks.locks);
    return saved;
}

static bool show_grid(const struct request *request)
{
    if (request->locks.count > 0 || request->entries)
        fail("show grid: --locks and --entries are for `doorway show order`");
    unsigned seed = request->seeded ? request->seed : hash_word(time(NULL), getpid()) % DRAWN_SEEDS;
    struct walks walks = take_walks(request->threads, seed);
    bool saved = !request->html || save_output(request->html, put_walks_page, &walks);
    print_walks(terminal_for(request), &walks);
    return saved;
}

static int show(struct arguments *arguments)
{
    struct request request = {.threads = DEFAULT_THREADS};
    for (int option; (option = next_option(arguments)) >= 0;) {
        switch (option) {
        case LOCKS:
            add_locks(&request.locks, arguments->value);
            break;
        case THREADS:
            request.threads = parse_count("--threads", arguments->value, 1, MOST_THREADS);
            break;
        case ENTRIES:
            request.entries = parse_count("--entries", arguments->value, 1, MOST_ENTRIES);
            break;
        case SEED:
            request.seed = parse_count("--seed", arguments->value, 0, UINT_MAX);
            request.seeded = true;
            break;
        case HTML:
            request.html = arguments->value;
            break;
        }
    }
    if (arguments->operand_count != 1)
        fail("show takes one of `order` and `grid`, as in `doorway show order`");
    const char *typed = arguments->operands[0];
    int sight = find_name(typed, strlen(typed), sights);
    if (sight < 0)
        refuse_choice("show", "drawing", typed, sights);
    const struct result_file results[] = {{"--html", request.html}, {0}};
    check_outputs(results);
    bool saved = sight == ORDER ? show_order(&request, results) : show_grid(&request);
    return saved ? EXIT_SUCCESS : EXIT_OWN_ERROR;
}

const struct command show_command = {
    .name = "show",
    .summary = "draw real threads as they queue at a lock, or walk the grid",
    .usage = "order | grid [OPTION]...",
    .description =
        "Runs a few real threads and draws what happened. `order` sets locks side by side: who\n"
        "arrived when, waited and entered, and how often each was overtaken. `grid` follows\n"
        "threads through the triangle of Bouncers to their dense indices.\n",
    .options = options,
    .examples = "  doorway show order\n"
                "  doorway show order --locks onebit,./mine.c --html order.html\n"
                "  doorway show grid --threads 8 --seed 1\n",
    .main = show,
};
