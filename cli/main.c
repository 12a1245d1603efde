#include "cli/arguments/choices.h"
#include "cli/commands.h"
#include "cli/output/terminal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const struct command *const commands[] = {
    &list_command,   &run_command,   &compare_command, &profile_command,
    &report_command, &check_command, &show_command,    &bench_command,
};

enum { COMMAND_COUNT = sizeof commands / sizeof commands[0] };

static void print_overview(FILE *out)
{
    put_styled(out, STRONG, "Usage:");
    fputs(" doorway COMMAND [OPTION]... [-- PROGRAM [ARGUMENT]...]\n\n"
          "Runs unmodified programs on the classic locks that need only loads and stores.\n\n",
          out);
    put_styled(out, STRONG, "Commands:");
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        fprintf(out, "\n  %-10s%s", commands[i]->name, commands[i]->summary);
    fputs("\n\n", out);
    put_styled(out, STRONG, "Examples:");
    fputs("\n"
          "  doorway run --lock bakery -- pigz -k big.log   # does it run on this lock?\n"
          "  doorway compare -- pigz -c big.log             # is it faster than on glibc?\n"
          "  doorway profile -- pigz -k -f big.log          # which mutex matters?\n\n"
          "See also `doorway COMMAND --help`, `doorway --version` and `man doorway`.\n",
          out);
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
}

static const struct command *find_command(const char *name)
{
    const char *names[COMMAND_COUNT + 3] = {[COMMAND_COUNT] = "--help", "--version"};
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        if (strcmp(name, commands[i]->name) == 0)
            return commands[i];
        names[i] = commands[i]->name;
    }
    if (name[0] == '-' && !nearest_choice(name, names))
        fail("a command must come before '%s', as in `doorway run --lock bakery -- PROGRAM`", name);
    refuse_choice(NULL, "command", name, names);
}

static int dispatch(char **words)
{
    if (strcmp(words[0], "--version") == 0 || strcmp(words[0], "-V") == 0) {
        puts("doorway " DOORWAY_VERSION);
        return EXIT_SUCCESS;
    }
    if (asks_for_help(words[0])) {
        if (words[1] && words[1][0] != '-' && !asks_for_help(words[1]))
            print_help(find_command(words[1]));
        else
            print_overview(stdout);
        return EXIT_SUCCESS;
    }
    const struct command *command = find_command(words[0]);
    return command->main(
        &(struct arguments){.command = command, .unread = words + 1, .operands = words + 1});
}

int main(int argc, char **argv)
{
    setvbuf(stderr, NULL, _IOLBF, 0);
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_OWN_ERROR;
    }
    int status = dispatch(argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout))
        fail("cannot write to standard output: %s", strerror(errno));
    return status;
}
