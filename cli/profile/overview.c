#include "cli/profile/overview.h"

#include "analysis/memory.h"
#include "analysis/patterns.h"
#include "cli/profile/remarks.h"
#include "cli/profile/words.h"

#include <stdlib.h>
#include <sys/param.h>

// A row shows its first site, and the next ones if each has this part of its waiting.
enum { SITES_SHOWN = 3, LEAST_PART = 10 };

// Zero stands for a time that is not known.
static void add_time(struct table *table, uint64_t nanoseconds)
{
    add_cell(table, PLAIN, "%s", nanoseconds ? as_nanoseconds(nanoseconds).text : "-");
}

static void add_estimate(struct table *table, const struct tally *tally, struct figure figure)
{
    add_cell(table, PLAIN, "%s%s", tally->skipped_holds > 0 ? "~" : "", figure.text);
}

static void add_hold_time(struct table *table, const struct tally *tally, uint64_t nanoseconds)
{
    if (nanoseconds)
        add_estimate(table, tally, as_nanoseconds(nanoseconds));
    else
        add_time(table, 0);
}

static void add_gain(struct table *table, enum style style, const struct gain *gain)
{
    if (gain_in_percent(gain) > 0)
        add_cell(table, style, "%s×", as_ratio(gain->speedup).text);
    else
        add_time(table, 0);
}

static void add_figures(struct table *table, enum style style, const struct tally *tally)
{
    uint64_t calls = MAX(tally->acquisitions + tally->timeouts, tally->waits);
    add_cell(table, style, "%s", as_nanoseconds(tally->wait_ns).text);
    add_time(table, tally->longest_wait_ns);
    add_estimate(table, tally, as_tally(tally->acquisitions));
    add_cell(table, PLAIN, "%s", as_share(tally->waits, calls).text);
    add_hold_time(table, tally, tally->holds ? tally->hold_ns / tally->holds : 0);
    add_hold_time(table, tally, tally->longest_hold_ns);
}

static void add_part(struct table *table, const char *name, const struct tally *tally)
{
    add_cell(table, FAINT, "%s", "");
    add_cell(table, FAINT, "%s", "");
    add_figures(table, PLAIN, tally);
    add_cell(table, FAINT, "  %s", name);
}

static void add_lock(struct overview *overview, const struct row *row)
{
    struct table *table = &overview->locks;
    enum style style = row->rank == 1 && row->tally.waits > 0 ? STRONG : PLAIN;
    char *label = row_label(overview->ranking, row);
    add_cell(table, FAINT, "%zu", row->rank);
    add_gain(table, style, &row->gain);
    add_figures(table, style, &row->tally);
    add_cell(table, style, "%s", label);
    free(label);
    if (row->is_rwlock) {
        add_part(table, "readers", &row->readers);
        add_part(table, "writers", &row->writers);
    }
}

static void add_place(struct table *table, const struct site *site, const struct trace *trace)
{
    char *function = function_of(trace), *source = source_of(trace->place);
    add_cell(table, PLAIN, "%s%s", function,
             !site->row->is_rwlock ? ""
             : site->reading       ? " (reader)"
                                   : " (writer)");
    if (*source || !*trace->thread)
        add_cell(table, FAINT, "%s", source);
    else
        add_cell(table, FAINT, "thread %s", trace->thread);
    free(function);
    free(source);
}

static void add_holders(struct table *table, const struct row *row)
{
    struct list sites = blamed_sites(&row->sites.list);
    for (size_t i = 0; i < MIN(sites.count, SITES_SHOWN); i++) {
        const struct site *site = sites.items[i];
        if (i > 0 && site->tally.blame_ns <= row->tally.wait_ns / LEAST_PART)
            break;
        add_cell(table, FAINT, "%zu", row->rank);
        add_time(table, site->tally.blame_ns);
        add_estimate(table, &row->tally, as_tally(MAX(site->tally.holds, 1)));
        add_hold_time(table, &row->tally, site->tally.longest_hold_ns);
        add_place(table, site, site->holder);
    }
    if (sites.count > 0 && handover_ns(&row->tally) > row->tally.wait_ns / LEAST_PART) {
        add_cell(table, FAINT, "%zu", row->rank);
        add_time(table, handover_ns(&row->tally));
        add_time(table, 0);
        add_time(table, 0);
        add_cell(table, FAINT, "nobody: being handed over");
        add_cell(table, FAINT, "%s", "");
    }
    free(sites.items);
}

static void add_waiters(struct table *table, const struct row *row)
{
    for (size_t i = 0; i < MIN(row->sites.list.count, SITES_SHOWN); i++) {
        const struct site *site = row->sites.list.items[i];
        if (site->tally.waits == 0 ||
            (i > 0 && site->tally.wait_ns <= row->tally.wait_ns / LEAST_PART))
            break;
        add_cell(table, FAINT, "%zu", row->rank);
        add_cell(table, PLAIN, "%s", as_nanoseconds(site->tally.wait_ns).text);
        add_place(table, site, site->waiter);
    }
}

static void add_point(struct table *table, const struct wait_point *point)
{
    const struct list *enders = &point->enders.list;
    char *place = place_of(point->trace);
    char *ender = enders->count > 0 ? ender_label(enders->items[0]) : NULL;
    add_gain(table, PLAIN, &point->gain);
    add_time(table, point->tally.wait_ns);
    add_cell(table, PLAIN, "%s", as_tally(point->tally.waits).text);
    add_cell(table, point->role == IDLE ? FAINT : PLAIN, "%s", role_name(point->role));
    add_cell(table, PLAIN, "%s", point->is_gil ? "the GIL" : kind_of_point(point));
    add_cell(table, PLAIN, "%s", place);
    add_cell(table, FAINT, "%s", ender ? ender : "-");
    free(place);
    free(ender);
}

static void add_points(struct table *table, const struct ranking *ranking, size_t most)
{
    const struct list *points = &ranking->points.all.list;
    for (size_t i = 0, shown = 0; i < points->count && shown < most; i++) {
        const struct wait_point *point = points->items[i];
        if (point->tally.wait_ns > ranking->run.length_ns / 100) {
            add_point(table, point);
            shown++;
        }
    }
}

static char *scope_of(const struct ranking *ranking)
{
    uint64_t acquisitions = ranking->total.acquisitions, locks = ranking->total.mutexes;
    size_t programs = ranking->processes.count;
    bool has_rwlocks = false;
    for (size_t i = 0; i < row_count(ranking); i++)
        has_rwlocks |= row_at(ranking, i)->is_rwlock;
    return text_of("%s%s acquisition%s of %s %s%s in %s program%s, on %s.",
                   ranking->total.skipped_holds > 0 ? "About " : "", as_tally(acquisitions).text,
                   plural(acquisitions, "s"), as_tally(locks).text, has_rwlocks ? "lock" : "mutex",
                   plural(locks, has_rwlocks ? "s" : "es"), as_tally(programs).text,
                   plural(programs, "s"), main_lock(ranking));
}

struct overview overview_of(const struct ranking *ranking, size_t top)
{
    static const struct column lock_columns[] = {{"#", RIGHT},
                                                 {"gain", RIGHT},
                                                 {"waited", RIGHT},
                                                 {"longest", RIGHT},
                                                 {"acquisitions", RIGHT},
                                                 {"contended", RIGHT},
                                                 {"mean hold", RIGHT},
                                                 {"longest hold", RIGHT},
                                                 {"lock", LEFT},
                                                 {0}};
    static const struct column holder_columns[] = {{"#", RIGHT},
                                                   {"caused", RIGHT},
                                                   {"holds", RIGHT},
                                                   {"longest hold", RIGHT},
                                                   {"held by", LEFT},
                                                   {"where", LEFT},
                                                   {0}};
    static const struct column waiter_columns[] = {
        {"#", RIGHT}, {"waited", RIGHT}, {"waiting in", LEFT}, {"where", LEFT}, {0}};
    static const struct column other_columns[] = {
        {"gain", RIGHT}, {"waited", RIGHT},    {"waits", RIGHT},   {"as", LEFT},
        {"at", LEFT},    {"waiting in", LEFT}, {"ended by", LEFT}, {0}};
    struct overview overview = {
        .ranking = ranking,
        .names = count_names(ranking),
        .shown = MIN(top, row_count(ranking)),
        .scope = scope_of(ranking),
        .locks = {.columns = lock_columns},
        .holders = {.columns = holder_columns},
        .waiters = {.columns = waiter_columns},
        .others = {.columns = other_columns},
    };
    overview.advice = advise_on_ranking(ranking, &overview.names);
    overview.findings = summary_of_ranking(ranking, &overview.advice);
    overview.remarks = remarks_on(ranking, overview.shown);
    for (size_t i = 0; i < overview.shown; i++) {
        add_lock(&overview, row_at(ranking, i));
        add_holders(&overview.holders, row_at(ranking, i));
        add_waiters(&overview.waiters, row_at(ranking, i));
    }
    add_points(&overview.others, ranking, top);
    return overview;
}

void free_overview(struct overview *overview)
{
    free_catalogue(&overview->names);
    free_advice(&overview->advice);
    free_list_and_items(&overview->findings);
    free(overview->scope);
    free_table(&overview->locks);
    free_table(&overview->holders);
    free_table(&overview->waiters);
    free_table(&overview->others);
    free_list_and_items(&overview->remarks);
}

static void print_line(FILE *out, enum style style, const char *text)
{
    put_styled(out, style, text);
    fputc('\n', out);
}

void print_overview(FILE *out, const struct overview *overview)
{
    print_summary(out, &overview->findings);
    const struct table *tables[] = {&overview->locks, &overview->holders, &overview->waiters,
                                    &overview->others};
    for (size_t i = 0; i < sizeof tables / sizeof tables[0]; i++) {
        if (tables[i]->cell_count > 0) {
            fputc('\n', out);
            print_table(out, tables[i]);
        }
    }
    fputc('\n', out);
    print_line(out, FAINT, overview->scope);
    for (size_t i = 0; i < overview->remarks.count; i++)
        print_line(out, CAUTION, overview->remarks.items[i]);
}
