#include "cli/own/compiler.h"

#include "cli/launch/capture.h"
#include "cli/support/errors.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

static const char blanks[] = " \t\r\n";

const char *compiler_command(void)
{
    const char *command = getenv("CC");
    return command && command[strspn(command, blanks)] ? command : "cc";
}

// The command may have several words, as "ccache gcc" has.
static struct capture run_tool(const char *command, const char *const words[], const char *advice)
{
    size_t count = 0, word_count = 0;
    while (words[word_count])
        word_count++;
    char *copy = text_of("%s", command), *rest = copy;
    char **argv = allocate(strlen(command) + word_count + 1, sizeof *argv);
    for (char *word; (word = strsep(&rest, blanks));)
        if (*word)
            argv[count++] = word;
    memcpy(argv + count, words, word_count * sizeof *words);

    struct capture result = capture(&(struct helper){.argv = argv});
    if (result.status == W_EXITCODE(EXIT_NOT_FOUND, 0))
        fail("this needs %s, and '%s' was not found", advice, command);
    free(argv);
    free(copy);
    return result;
}

static struct capture run_compiler(const char *const words[])
{
    return run_tool(compiler_command(), words, "a C compiler (install gcc or clang, or set CC)");
}

bool compile(const char *const words[])
{
    struct capture result = run_compiler(words);
    free_capture(&result);
    return result.status == 0;
}

bool compiler_is_clang(void)
{
    struct capture result = run_compiler(WORDS("-dM", "-E", "-xc", "/dev/null"));
    bool is_clang = strstr(result.output, "#define __clang__ ");
    free_capture(&result);
    return is_clang;
}

void isolate(const char *object, const char *symbol, const char *copy)
{
    char *renaming = text_of("--redefine-sym=%s=own_algorithm", symbol);
    struct capture result = run_tool(
        "objcopy", WORDS(renaming, "--keep-global-symbol=own_algorithm", object, copy), "binutils");
    if (result.status != 0)
        fail("objcopy has failed on '%s'", object);
    free_capture(&result);
    free(renaming);
}
