#include "cli/own/complaints.h"

#include "analysis/memory.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum { LONGEST_ERROR = 300 };

// Words of gcc's or clang's first error, and of the notes on it. The first row that fits counts.
static const struct {
    const char *error, *notes, *advice;
} misuses[] = {
    {"*poisoned*", "",
     "for a read-modify-write operation, use those of \"base/read_modify_write.h\", and include "
     "it first"},
    {"*implicit declaration of function*@(exchange|compare_and_swap|fetch_)*", "",
     "for a read-modify-write operation, include \"base/read_modify_write.h\" first"},
    {"*@(invalid type argument of|is not a pointer)*", "atomic_cell",
     "a register is passed by its address, as in load_acquire(&x) and store_release(&x, 1)"},
    {"*@(atomic_cell|is not a structure or union)*", "atomic_cell",
     "this takes the address of a register, which is a reg8, reg16, reg32, reg64 or regptr"},
    {"*assigning to ?(type )+([!a-z])reg@(8|16|32|64|ptr)*", "",
     "a register cannot be assigned to: write store_release(&x, value)"},
    {"*@(reg@(8|16|32|64|ptr)|where scalar is required|wrong type argument to|aggregate value)*",
     "",
     "a register is not a value: read it by load_acquire(&x), and write it by store_release(&x, "
     "value)"},
};

// The line of the user's file that comes first in the text, or 0.
static unsigned long line_in(const char *text, const char *source)
{
    size_t length = strlen(source);
    for (const char *name = text; (name = strstr(name, source)); name++)
        if ((name == text || name[-1] == '\n') && name[length] == ':')
            return strtoul(name + length + 1, NULL, 10);
    return 0;
}

char *misuse_in(const char *messages, const char *source)
{
    const char *error = strstr(messages, " error: "), *start = error;
    if (!error)
        return NULL;
    while (start > messages && start[-1] != '\n')
        start--;
    const char *next = strstr(error + 1, " error: ");
    char *notes = checked(strndup(start, next ? (size_t)(next - start) : strlen(start)));
    char *words = text_of("%.*s", (int)MIN(strcspn(error, "\n"), LONGEST_ERROR), error);
    char *misuse = NULL;
    unsigned long line = line_in(notes, source);
    for (size_t i = 0; line && !misuse && i < sizeof misuses / sizeof *misuses; i++)
        if (fnmatch(misuses[i].error, words, FNM_EXTMATCH) == 0 && strstr(notes, misuses[i].notes))
            misuse = text_of("%s:%lu: %s", source, line, misuses[i].advice);
    free(notes);
    free(words);
    return misuse;
}
