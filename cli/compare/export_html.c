#include "cli/compare/export.h"

#include "analysis/memory.h"
#include "cli/compare/findings.h"
#include "cli/compare/machine.h"
#include "cli/compare/plots.h"
#include "cli/output/output.h"
#include "cli/output/page.h"
#include "cli/support/escape.h"

#include <stdlib.h>

static void put_circumstances(FILE *out, const struct comparison *comparison)
{
    char *text =
        describe_circumstances(comparison->wait, comparison->metric ? comparison->pattern : NULL);
    put_element(out, "p", "faint", text);
    free(text);
}

static void put_page(FILE *out, const void *data)
{
    const struct comparison *comparison = data;
    struct findings findings = findings_of(comparison);
    char *command = shell_command(comparison->program.argv);
    begin_page(out, "compare", command);

    put_element(out, "p", "headline", findings.headline);
    for (size_t i = 0; i < findings.remark_count; i++)
        put_element(out, "p", style_class(findings.remarks[i].style), findings.remarks[i].text);
    fputs("<div class=\"plots\">\n", out);
    plot_ratios(out, comparison);
    plot_runs(out, comparison);
    fputs("</div>\n", out);
    put_html_table(out, &findings.table);
    put_element(out, "p", "faint", findings.method);
    put_circumstances(out, comparison);

    end_page(out);
    free(command);
    free_findings(&findings);
}

bool export_html(const char *path, const struct comparison *comparison)
{
    return save_output(path, put_page, comparison);
}
