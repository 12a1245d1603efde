#include "cli/own/compiler.h"

#include "cli/launch/capture.h"
#include "cli/own/complaints.h"
#include "cli/support/errors.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

enum { PATIENCE_SECONDS = 120 }; // a file can include a pipe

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

    struct capture result = capture(&(struct helper){.argv = argv,
                                                     .keep_errors = true,
                                                     .processor_seconds = PATIENCE_SECONDS,
                                                     .wall_seconds = PATIENCE_SECONDS});
    if (WIFSIGNALED(result.status))
        fail("'%s' has crashed, or has not finished in %d s", command, PATIENCE_SECONDS);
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
    fputs(result.errors, stderr);
    free_capture(&result);
    return result.status == 0;
}

void compile_own(const char *source, bool has_registers, const char *const words[])
{
    struct capture result = run_compiler(words);
    char *misuse = has_registers ? misuse_in(result.errors, source) : NULL;
    if (misuse)
        fail("%s", misuse);
    fputs(result.errors, stderr);
    if (result.status != 0)
        fail("%s does not compile", source);
    free_capture(&result);
}

bool compiler_is_clang(void)
{
    struct capture result = run_compiler(WORDS("-dM", "-E", "-xc", "/dev/null"));
    bool is_clang = strstr(result.output, "#define __clang__ ");
    free_capture(&result);
    return is_clang;
}

char *run_binutil(const char *tool, const char *const words[])
{
    struct capture result = run_tool(tool, words, "binutils");
    if (result.status != 0)
        fail("%s has failed: %s", tool, result.errors);
    free(result.errors);
    return result.output;
}
