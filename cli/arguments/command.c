#include "cli/arguments/command.h"

#include "analysis/memory.h"
#include "cli/arguments/choices.h"
#include "cli/output/terminal.h"
#include "cli/support/errors.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static void print_option(const struct command_option *option, int letter)
{
    char *form = text_of("--%s %s", option->name, option->value ? option->value : "");
    printf("  %-22s%s", form, option->help);
    if (letter)
        printf("; also -%c", letter);
    putchar('\n');
    free(form);
}

static int letter_of(const struct command *command, int option)
{
    for (const struct option_letter *form = command->letters; form && form->letter; form++)
        if (form->option == option)
            return form->letter;
    return 0;
}

void print_help(const struct command *command)
{
    put_styled(stdout, STRONG, "Usage:");
    printf(" doorway %s %s\n\n%s\n", command->name, command->usage, command->description);
    put_styled(stdout, STRONG, "Options:");
    putchar('\n');
    for (int i = 0; command->options[i].name; i++)
        print_option(&command->options[i], letter_of(command, i));
    print_option(&(struct command_option){"help", NULL, "show this help"}, 0);
    putchar('\n');
    put_styled(stdout, STRONG, "Examples:");
    printf("\n%s", command->examples);
}

static _Noreturn void refuse_option(const struct command *command, const char *word, size_t length)
{
    size_t count = 0;
    while (command->options[count].name)
        count++;
    const char **names = allocate(count + 2, sizeof *names);
    for (size_t i = 0; i < count; i++)
        names[i] = text_of("--%s", command->options[i].name);
    names[count] = "--help";
    refuse_choice(command->name, "option", text_of("%.*s", (int)length, word), names);
}

// Returns the position, and sets *value to the part of the word that is one, or to null.
static int find_option(const struct command *command, const char *word, const char **value)
{
    size_t length = strcspn(word, "=");
    *value = word[length] == '=' ? word + length + 1 : NULL;
    for (int i = 0; command->options[i].name; i++) {
        const char *name = command->options[i].name;
        if (word[1] == '-' && strlen(name) == length - 2 && memcmp(name, word + 2, length - 2) == 0)
            return i;
        // -runs and -wait are slips for long options, and are refused as that.
        if (word[1] == letter_of(command, i) && !isalpha((unsigned char)word[2])) {
            *value = word[2] ? word + 2 + (word[2] == '=') : NULL;
            return i;
        }
    }
    refuse_option(command, word, length);
}

static int read_option(struct arguments *arguments, const char *word)
{
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
        print_help(arguments->command);
        exit(EXIT_SUCCESS);
    }
    int position = find_option(arguments->command, word, &arguments->value);
    const struct command_option *option = &arguments->command->options[position];
    if (!option->value && arguments->value)
        fail("--%s takes no value", option->name);
    if (option->value && !arguments->value) {
        const char *next = *arguments->unread;
        if (!next || strncmp(next, "--", 2) == 0)
            fail("--%s needs a value: --%s %s", option->name, option->name, option->value);
        arguments->value = *arguments->unread++;
    }
    return position;
}

// Operands are gathered at the front of argv, over the words already read.
int next_option(struct arguments *arguments)
{
    bool options_ended = false;
    while (*arguments->unread) {
        char *word = *arguments->unread++;
        if (options_ended || word[0] != '-' || word[1] == '\0') {
            arguments->operands[arguments->operand_count++] = word;
            options_ended |= arguments->command->runs_program;
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
        } else {
            return read_option(arguments, word);
        }
    }
    arguments->operands[arguments->operand_count] = NULL;
    return -1;
}

char **program_of(const struct arguments *arguments)
{
    if (arguments->operand_count == 0)
        fail("no program to run. Usage: doorway %s %s", arguments->command->name,
             arguments->command->usage);
    return arguments->operands;
}
