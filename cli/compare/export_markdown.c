#include "cli/compare/export.h"

#include "cli/compare/findings.h"
#include "cli/output/output.h"
#include "cli/support/escape.h"

#include <stdlib.h>

static void put_paragraph(FILE *out, const char *lead, const char *text)
{
    fprintf(out, "\n%s", lead);
    put_markdown(out, text);
    fputc('\n', out);
}

static void put_document(FILE *out, const void *data)
{
    const struct comparison *comparison = data;
    struct findings findings = findings_of(comparison);
    char *command = shell_command(comparison->program.argv);
    put_markdown_table(out, &findings.table);
    put_paragraph(out, "Program: ", command);
    put_paragraph(out, "", findings.headline);
    for (size_t i = 0; i < findings.remark_count; i++)
        put_paragraph(out, "", findings.remarks[i].text);
    put_paragraph(out, "", findings.method);
    free(command);
    free_findings(&findings);
}

bool export_markdown(const char *path, const struct comparison *comparison)
{
    return save_output(path, put_document, comparison);
}
