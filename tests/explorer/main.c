// The explore command: picks checks, and runs each search in a process of its own.
#include "tests/explorer/catalogue.h"
#include "tests/explorer/options.h"
#include "tests/explorer/print_trace.h"

#include <fnmatch.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static bool is_chosen(const struct check *candidate)
{
    for (char **pattern = options.patterns; *pattern; pattern++)
        if (fnmatch(*pattern, candidate->name, 0) == 0)
            return true;
    return !*options.patterns;
}

static void refuse_idle_patterns(const struct entry entries[], unsigned count)
{
    for (char **pattern = options.patterns; *pattern; pattern++) {
        unsigned i = 0;
        while (i < count && fnmatch(*pattern, entries[i].check.name, 0) != 0)
            i++;
        if (i == count)
            give_up("no check matches '%s'; --list names them", *pattern);
    }
}

static unsigned bound_under(enum model under)
{
    unsigned bound = check.bound[under];
    if (bound == NOT_RUN || (options.model && options.model != models[under]))
        return NOT_RUN;
    if (bound != ALL)
        bound = options.complete ? ALL : bound + options.deeper;
    return bound < options.cap ? bound : options.cap;
}

static const char *in_words(unsigned bound)
{
    static char words[16];
    snprintf(words, sizeof words, "≤ %u", bound - UP_TO(0));
    return bound == ALL ? "all" : words;
}

static int search_and_report(unsigned bound, uint32_t *states)
{
    threads_set_up();
    const struct verdict *verdict = search(bound, options.states);
    const char *found = verdict->failure;
    bool as_expected =
        found && check.finds ? strcmp(found, check.finds) == 0 : found == check.finds;
    *states = verdict->states;
    if (as_expected && options.table)
        return EXIT_SUCCESS;

    printf("%-36s %-3s  %s %8u states  ", check.name, model->name, in_words(bound), *states);
    if (found)
        printf("%s: %s\n", as_expected ? "finds" : "FAILS", found);
    else if (check.finds)
        printf("MISSES: %s\n", check.finds);
    else
        puts("holds");
    if (found && (options.trace || !as_expected))
        print_trace(verdict);
    return as_expected ? EXIT_SUCCESS : EXIT_FAILURE;
}

// The library has no way back to its initial state, but a fork has.
static int search_apart(unsigned bound, uint64_t *states)
{
    static uint32_t *shared_states;
    if (!shared_states)
        shared_states = mmap(NULL, sizeof *shared_states, PROT_READ | PROT_WRITE,
                             MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared_states == MAP_FAILED)
        give_up("out of memory");
    fflush(stdout);
    pid_t child = fork();
    if (child == 0)
        exit(search_and_report(bound, shared_states));
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0)
        give_up("cannot start a search: %m");
    *states += *shared_states;
    if (WIFEXITED(status))
        return WEXITSTATUS(status);
    fprintf(stderr, "explore: %s under %s: %s\n", check.name, model->name,
            strsignal(WTERMSIG(status)));
    return EXIT_CUT_SHORT;
}

// The checks that differ only in their subject, added up.
struct row {
    const char *name;
    unsigned checks;
    uint64_t states[MODEL_COUNT];
};

static void print_row(const struct row *row)
{
    if (row->checks == 1)
        printf("| `%s` | `", check.name);
    else
        printf("| `%s` ×%u | `", row->name, row->checks);
    for (const char *letter = check.script; *letter; letter++)
        putchar(*letter == '|' ? ' ' : *letter);
    printf("` | %s%s |", check.finds ? "**finds:** " : "", check.property);
    for (enum model under = 0; under < MODEL_COUNT; under++) {
        if (bound_under(under) != NOT_RUN)
            printf(" %s: %" PRIu64, in_words(bound_under(under)), row->states[under]);
        printf(" |");
    }
    putchar('\n');
}

// Returns an exit status.
static int run_check(struct row *row)
{
    int status = EXIT_SUCCESS;
    bool ran = false;
    for (enum model under = 0; under < MODEL_COUNT && status == EXIT_SUCCESS; under++) {
        if (bound_under(under) == NOT_RUN)
            continue;
        model = models[under];
        status = search_apart(bound_under(under), &row->states[under]);
        ran = true;
    }
    row->checks += ran;
    return status;
}

static bool share_a_row(const struct entry *a, const struct entry *b)
{
    return a->row == b->row && a->check.script == b->check.script;
}

static int run_checks(const struct entry entries[], unsigned count)
{
    int worst = EXIT_SUCCESS;
    bool ran = false;
    struct row row = {0};
    for (unsigned i = 0; i < count && !(worst && options.stop); i++) {
        if (is_chosen(&entries[i].check)) {
            check = entries[i].check;
            row.name = entries[i].row;
            int status = run_check(&row);
            worst = status > worst ? status : worst;
            ran |= row.checks > 0;
        }
        if (i + 1 < count && share_a_row(&entries[i], &entries[i + 1]))
            continue;
        if (options.table && row.checks && !worst)
            print_row(&row);
        row = (struct row){0};
    }
    if (!ran)
        give_up("none of those checks runs under that model");
    return worst;
}

static int list_checks(const struct entry entries[], unsigned count)
{
    for (const struct entry *entry = entries; entry < entries + count; entry++)
        if (is_chosen(&entry->check))
            printf("%-44s %-10s %s%s\n", entry->check.name, entry->check.script,
                   entry->check.finds ? "finds: " : "", entry->check.property);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    parse_options(argc, argv);
    const struct entry *entries;
    unsigned count = load_catalogue(&entries);
    refuse_idle_patterns(entries, count);
    if (options.list)
        return list_checks(entries, count);
    if (options.table)
        puts("| check | threads | property | sc | tso | c11 |\n|---|---|---|---|---|---|");
    return run_checks(entries, count);
}
