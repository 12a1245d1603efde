#include "cli/own/notation.h"

#include "cli/support/errors.h"

#include <regex.h>
#include <stdlib.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define BLANKS "[[:space:]]*"

// Without a byte order mark, and with each line ended by \n alone.
static char *text_in(const char *source)
{
    FILE *file = fopen(source, "re");
    if (!file)
        fail("cannot read '%s': %m", source);
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    for (int byte, last = 0; (byte = getc(file)) != EOF; last = byte)
        if (byte != '\n' || last != '\r')
            fputc(byte == '\r' ? '\n' : byte ? byte : ' ', out);
    fclose(file);
    char *text = end_text(&builder);
    size_t mark = strlen(BYTE_ORDER_MARK);
    if (strncmp(text, BYTE_ORDER_MARK, mark) == 0)
        memmove(text, text + mark, strlen(text + mark) + 1);
    return text;
}

// Returns the first match, or null.
static char *find(char *text, const char *pattern)
{
    regex_t regex;
    regmatch_t match;
    if (regcomp(&regex, pattern, REG_EXTENDED | REG_NEWLINE) != 0)
        fail("out of memory");
    bool found = regexec(&regex, text, 1, &match, 0) == 0;
    regfree(&regex);
    return found ? text + match.rm_so : NULL;
}

bool is_in_plain_notation(const char *source)
{
    char *text = text_in(source);
    bool plain = find(text, "\\<unlock" BLANKS "\\(") &&
                 !find(text, "struct[[:space:]]+algorithm[[:space:]]+[[:alnum:]_]+" BLANKS "=");
    free(text);
    return plain;
}

static void put_c_string(FILE *out, const char *text)
{
    fputc('"', out);
    for (; *text; text++)
        fprintf(out, "\\%03o", (unsigned char)*text);
    fputc('"', out);
}

// Renames it, so that lines and comments stay where they are.
static void disable_threads(char *text)
{
    const char *pattern = "(#" BLANKS "define[[:space:]]+THREADS\\>)|(\\<THREADS" BLANKS "=[^=])";
    for (char *definition; (definition = find(text, pattern));)
        *strstr(definition, "THREADS") = '_';
}

void write_plain_unit(const char *source, unsigned threads, const char *unit)
{
    char *text = text_in(source);
    if (!threads && !find(text, "\\<THREADS\\>|#" BLANKS "include" BLANKS "\""))
        fail("%s must say how many threads it serves, as in `#define THREADS 2`", source);
    if (find(text, "\\<void[[:space:]]+lock" BLANKS "\\(" BLANKS "(void)?" BLANKS "\\)"))
        fail("%s: write lock(int me) and unlock(int me); `me` counts the threads from 0", source);
    FILE *out = fopen(unit, "we");
    if (!out)
        fail("cannot write '%s': %m", unit);
    if (threads) {
        disable_threads(text);
        fprintf(out, "#define THREADS %u\n", threads);
    }
    fprintf(out, "#define DOORWAY_INIT %s\n",
            find(text, "^[[:alnum:]_ \t]*\\<void[[:space:]]+init" BLANKS "\\(") ? "init" : "0");
    fputs("#include <kit/plain.h>\n#line 1 ", out);
    put_c_string(out, source);
    fprintf(out, "\n%s\n\n#include <kit/plain_ending.h>\n", text);
    if (fclose(out) != 0)
        fail("cannot write '%s': %m", unit);
    free(text);
}
