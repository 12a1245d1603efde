#include "cli/profile/lines.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void add_finding(struct list *findings, int role, enum style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = vtext_of(format, arguments);
    va_end(arguments);
    struct finding *finding = allocate(1, sizeof *finding + strlen(text) + 1);
    *finding = (struct finding){role, style};
    memcpy(finding->text, text, strlen(text));
    append(findings, finding);
    free(text);
}

void print_summary(FILE *out, const struct list *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *finding = findings->items[i];
        fputs(finding->role == DETAIL || finding->role == COMMAND ? "  " : "", out);
        put_styled(out, finding->style, finding->text);
        fputc('\n', out);
    }
}
