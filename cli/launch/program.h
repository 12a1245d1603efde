// The user's program: where it is, and whether the preload can reach it.
#pragma once

struct program {
    char *path;
    char **argv;
};

// Searches PATH as a shell does. Fails with 127 if the program is missing, with 126 if it cannot
// run, and with 125 if the loader would run it without the preload.
struct program find_program(char **argv);

// Executes the program, or fails as find_program does.
_Noreturn void become(const struct program *program);
