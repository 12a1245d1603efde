// What a doorway command is, and the reading of its arguments. Parsing, --help and errors all come
// from the one table of options:
//
//     enum { LOCK, JSON };
//     static const struct command_option options[] = {
//         [LOCK] = {"lock", "LOCK", "the lock to run on"}, [JSON] = {...}, {0}};
//
//     for (int option; (option = next_option(arguments)) >= 0;)
//         switch (option) {
//         case LOCK:
//             lock = parse_lock("--lock", arguments->value);
//     ...
//     char **program = program_of(arguments);
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct command_option {
    const char *name;  // without the dashes; null ends the list
    const char *value; // its name in the help; null for a switch
    const char *help;
};

// A short form, such as -r.
struct option_letter {
    char letter; // 0 ends the list
    int option;
};

struct arguments {
    const struct command *command;
    char **unread;
    const char *value; // of the option that next_option has just returned
    char **operands;   // null-terminated; complete once next_option has returned -1
    size_t operand_count;
};

struct command {
    const char *name;
    const char *summary;     // a few words, for `doorway --help`
    const char *usage;       // what follows "doorway NAME"
    const char *description; // lines, each with its newline
    const struct command_option *options;
    const struct option_letter *letters; // may be null
    const char *examples;                // lines, each with its indent and newline
    // Then the first operand ends the options, even without `--`. Otherwise the two may mix.
    bool runs_program;
    int (*main)(struct arguments *arguments); // returns the exit status
};

// The position of the next option in the command's table, or -1 after the last. It takes
// `--name value`, `--name=value`, `-n value` and `-nvalue`, answers --help, and fails on anything
// unknown.
int next_option(struct arguments *arguments);

// The operands as a program and its arguments. Fails if there are none.
char **program_of(const struct arguments *arguments);

void print_help(const struct command *command);
