#include "cli/profile/export.h"

#include "cli/output/output.h"
#include "cli/output/page.h"
#include "cli/support/escape.h"
#include "cli/support/memory.h"

#include <stdlib.h>
#include <sys/param.h>

enum { BARS_SHOWN = 8, STACKS_SHOWN = 5 };

static void put_bars(FILE *out, const struct overview *overview)
{
    const struct ranking *ranking = overview->ranking;
    uint64_t total = ranking->total.wait_ns;
    if (total == 0)
        return;
    fputs("<h2>Share of the waiting</h2>\n<div class=\"card bars\">\n", out);
    for (size_t rank = 0; rank < MIN(overview->shown, BARS_SHOWN); rank++) {
        const struct row *row = row_at(ranking, rank);
        if (row->tally.wait_ns == 0)
            break;
        char *label = row_label(ranking, row);
        put_element(out, "span", "name", label);
        fprintf(out, "<span class=\"bar\"><span style=\"width: %.1f%%\"></span></span>\n",
                100.0 * (double)row->tally.wait_ns / (double)total);
        put_element(out, "span", "number", as_share(row->tally.wait_ns, total).text);
        free(label);
    }
    fputs("</div>\n", out);
}

static void put_stack(FILE *out, const struct site *site)
{
    fprintf(out, "<p>%s in %s wait%s, mostly from",
            as_nanoseconds((double)site->tally.wait_ns).text,
            as_count((double)site->tally.waits).text, site->tally.waits == 1 ? "" : "s");
    if (site->trace.thread) {
        fputs(" thread ", out);
        put_html(out, site->trace.thread);
    }
    fputs(":</p>\n<ol>\n", out);
    struct list frames = frames_from_place(&site->trace);
    for (size_t i = 0; i < frames.count; i++) {
        const struct frame *frame = frames.items[i];
        char *source = source_of(frame);
        fputs("<li>", out);
        put_element(out, "code", i == 0 ? "strong" : "plain", frame->name);
        put_element(out, "code", "faint", source);
        fputs("</li>\n", out);
        free(source);
    }
    free(frames.items);
    fputs("</ol>\n", out);
}

static void put_stacks(FILE *out, const struct overview *overview)
{
    if (overview->ranking->total.waits == 0)
        return;
    fputs("<h2>Call stacks</h2>\n<div class=\"card stacks\">\n", out);
    for (size_t rank = 0; rank < overview->shown; rank++) {
        const struct row *row = row_at(overview->ranking, rank);
        if (row->tally.waits == 0)
            break;
        char *label = row_label(overview->ranking, row);
        fprintf(out, "<details%s><summary>Row %zu: ", rank == 0 ? " open" : "", rank + 1);
        put_html(out, label);
        fputs("</summary>\n", out);
        free(label);
        for (size_t i = 0; i < MIN(row->sites.list.count, STACKS_SHOWN); i++) {
            const struct site *site = row->sites.list.items[i];
            if (site->tally.waits > 0)
                put_stack(out, site);
        }
        fputs("</details>\n", out);
    }
    fputs("</div>\n", out);
}

static void put_table(FILE *out, const char *heading, const struct table *table)
{
    if (table->cell_count == 0)
        return;
    put_element(out, "h2", "plain", heading);
    fputs("<div class=\"ranking\">", out);
    put_html_table(out, table);
    fputs("</div>\n", out);
}

static void put_page(FILE *out, const void *data)
{
    const struct overview *overview = data;
    const struct list *processes = &overview->ranking->processes;
    const struct process *first = processes->count > 0 ? processes->items[0] : NULL;
    char *command = shell_command(first ? first->command : (char *[]){NULL});
    begin_page(out, "profile", command);
    free(command);

    put_element(out, "p", "headline", overview->headline);
    put_element(out, "p", "faint", overview->scope);
    if (overview->route_option) {
        fputs("<p>" ROUTE_INVITATION " ", out);
        put_element(out, "code", "paste", overview->route_option);
        fputs("</p>\n", out);
    }
    put_bars(out, overview);
    put_table(out, "Mutexes", &overview->mutexes);
    for (size_t i = 0; i < overview->remarks.count; i++)
        put_element(out, "p", "caution", overview->remarks.items[i]);
    put_table(out, "Where they are locked", &overview->sites);
    put_stacks(out, overview);
    end_page(out);
}

bool export_ranking_html(const char *path, const struct overview *overview)
{
    return save_output(path, put_page, overview);
}
