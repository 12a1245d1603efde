#include "cli/profile/export.h"

#include "analysis/memory.h"
#include "cli/drawing/bars.h"
#include "cli/output/output.h"
#include "cli/output/page.h"
#include "cli/profile/charts.h"
#include "cli/profile/flames.h"
#include "cli/profile/words.h"
#include "cli/support/escape.h"

#include <stdlib.h>
#include <sys/param.h>

enum { BARS_SHOWN = 8, STACKS_SHOWN = 3 };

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
            continue;
        char *label = row_label(ranking, row);
        draw_share(out, label, (double)row->tally.wait_ns / (double)total,
                   as_share(row->tally.wait_ns, total).text);
        free(label);
    }
    fputs("</div>\n", out);
}

static void put_frames(FILE *out, const struct trace *trace)
{
    if (*trace->thread) {
        fputs(" thread ", out);
        put_html(out, trace->thread);
    }
    fputs(":</p>\n<ol>\n", out);
    struct list frames = frames_from_place(trace);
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

static void put_stacks_of(FILE *out, const struct row *row)
{
    struct list holders = blamed_sites(&row->sites.list);
    for (size_t i = 0; i < MIN(holders.count, STACKS_SHOWN); i++) {
        const struct site *site = holders.items[i];
        fprintf(out, "<p>Caused %s of waiting, mostly from",
                as_nanoseconds(site->tally.blame_ns).text);
        put_frames(out, site->holder);
    }
    free(holders.items);
    for (size_t i = 0; i < MIN(row->sites.list.count, STACKS_SHOWN); i++) {
        const struct site *site = row->sites.list.items[i];
        if (site->tally.waits == 0)
            break;
        fprintf(out, "<p>Waited %s in %s wait%s, mostly from",
                as_nanoseconds(site->tally.wait_ns).text, as_tally(site->tally.waits).text,
                plural(site->tally.waits, "s"));
        put_frames(out, site->waiter);
    }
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
        put_stacks_of(out, row);
        fputs("</details>\n", out);
    }
    fputs("</div>\n", out);
}

static void put_flames(FILE *out, const struct ranking *ranking)
{
    if (ranking->total.blame_ns == 0)
        return;
    fputs("<h2>Who caused the waiting</h2>\n<p class=\"faint\">Callers are below, and holders on "
          "top. "
          "A box is as wide as the waiting that it caused.</p>\n<div class=\"card flames\">\n",
          out);
    put_flame_graph(out, ranking);
    fputs("</div>\n", out);
}

static void put_findings(FILE *out, const struct list *findings)
{
    static const char *const classes[] = {
        [HEADLINE] = "headline", [STATEMENT] = "", [DETAIL] = "detail", [GAP] = "gap"};
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *finding = findings->items[i];
        if (finding->role == COMMAND) {
            put_element(out, "code", "paste", finding->text);
            continue;
        }
        char *names = text_of("%s %s", classes[finding->role], style_class(finding->style));
        put_element(out, "p", names, finding->text);
        free(names);
    }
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

    put_findings(out, &overview->findings);
    put_time_axis(out, overview->ranking);
    put_flames(out, overview->ranking);
    put_bars(out, overview);
    put_spread(out, overview->ranking);
    put_table(out, "Locks", &overview->locks);
    put_element(out, "p", "faint", overview->scope);
    for (size_t i = 0; i < overview->remarks.count; i++)
        put_element(out, "p", "caution", overview->remarks.items[i]);
    put_table(out, "Holders", &overview->holders);
    put_table(out, "Waiters", &overview->waiters);
    put_table(out, "Other waits", &overview->others);
    put_stacks(out, overview);
    end_page(out);
}

bool export_ranking_html(const char *path, const struct overview *overview)
{
    return save_output(path, put_page, overview);
}
