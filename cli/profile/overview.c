#include "cli/profile/overview.h"

#include "cli/support/escape.h"
#include "cli/support/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

// A row shows its first site, and the next ones if each has this part of its waiting.
enum { SITES_SHOWN = 3, LEAST_PART = 10, LONGEST_NAME = 100 };

struct figure as_nanoseconds(double nanoseconds)
{
    return as_duration(nanoseconds / 1e9);
}

struct figure as_share(uint64_t part, uint64_t whole)
{
    double percent = whole > 0 ? 100.0 * (double)MIN(part, whole) / (double)whole : 0;
    struct figure figure = {"<0.1%"};
    if (percent == 0 || percent >= 0.05)
        snprintf(figure.text, sizeof figure.text, "%.*f%%", percent > 0 && percent < 9.95, percent);
    return figure;
}

static const char *plural(uint64_t count, const char *ending)
{
    return count == 1 ? "" : ending;
}

static const char *main_lock(const struct ranking *ranking)
{
    const struct list *processes = &ranking->processes;
    return processes->count > 0 ? ((const struct process *)processes->items[0])->lock : "";
}

// A demangled template can fill a screen. JSON has the whole name.
static void put_clipped(FILE *out, const char *name)
{
    size_t length = strnlen(name, LONGEST_NAME);
    while (length > 0 && (name[length] & 0xc0) == 0x80) // inside a character
        length--;
    fprintf(out, "%.*s%s", (int)length, name, name[length] ? "…" : "");
}

char *row_label(const struct ranking *ranking, const struct row *row)
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    uint64_t count = row->is_static ? row->handles.list.count : row->tally.mutexes;
    if (!row->is_static && count > 0)
        fprintf(out, "%s mutex%s ", as_count((double)count).text, plural(count, "es"));
    put_clipped(out, row->name);
    const struct frame *place = row->first_use.place;
    if (!row->is_static && place->file)
        fprintf(out, ", line %d", place->line);
    if (row->is_static && count > 1)
        fprintf(out, " (%s mutexes)", as_count((double)count).text);
    if (strcmp(row->lock, main_lock(ranking)) != 0)
        fprintf(out, " [%s]", row->lock);
    return end_text(&builder);
}

char *source_of(const struct frame *frame)
{
    if (frame->file)
        return text_of("%s:%d", basename(frame->file), frame->line);
    return frame->signature ? address_name(frame->call->binary, frame->call->offset)
                            : text_of("%s", "");
}

static void add_mutex(struct overview *overview, size_t rank)
{
    const struct row *row = row_at(overview->ranking, rank);
    const struct tally *tally = &row->tally;
    struct table *table = &overview->mutexes;
    enum style style = rank == 0 && tally->waits > 0 ? STRONG : PLAIN;
    uint64_t calls = MAX(tally->acquisitions + tally->timeouts, tally->waits);
    char *label = row_label(overview->ranking, row);
    add_cell(table, FAINT, "%zu", rank + 1);
    add_cell(table, style, "%s", as_nanoseconds((double)tally->wait_ns).text);
    add_cell(table, PLAIN, "%s", as_nanoseconds((double)tally->longest_wait_ns).text);
    add_cell(table, PLAIN, "%s", as_count((double)tally->acquisitions).text);
    add_cell(table, PLAIN, "%s", as_share(tally->waits, calls).text);
    add_cell(table, PLAIN, "%s",
             tally->holds ? as_nanoseconds((double)tally->hold_ns / (double)tally->holds).text
                          : "-");
    add_cell(table, style, "%s", label);
    free(label);
}

// Stripped code has no name of its own, but one of its callers may. Those that start every thread
// say nothing.
static const struct frame *named_caller(const struct list *frames)
{
    for (size_t i = 1; i < frames->count; i++) {
        const struct frame *frame = frames->items[i];
        if (frame->signature && !frame->is_wrapper)
            return strncmp(frame->call->binary->name, "libc.so", 7) == 0 ? NULL : frame;
    }
    return NULL;
}

static char *function_of(const struct trace *trace)
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    put_clipped(out, trace->place->name);
    struct list frames = frames_from_place(trace);
    const struct frame *caller = trace->place->signature ? NULL : named_caller(&frames);
    if (caller) {
        fputs(", under ", out);
        put_clipped(out, caller->name);
    }
    free(frames.items);
    return end_text(&builder);
}

static void add_sites(struct overview *overview, size_t rank)
{
    const struct row *row = row_at(overview->ranking, rank);
    for (size_t i = 0; i < MIN(row->sites.list.count, SITES_SHOWN); i++) {
        const struct site *site = row->sites.list.items[i];
        if (i > 0 && site->tally.wait_ns <= row->tally.wait_ns / LEAST_PART)
            break;
        char *function = function_of(&site->trace), *source = source_of(site->trace.place);
        add_cell(&overview->sites, FAINT, "%zu", rank + 1);
        add_cell(&overview->sites, PLAIN, "%s", as_nanoseconds((double)site->tally.wait_ns).text);
        add_cell(&overview->sites, PLAIN, "%s", function);
        const char *thread = site->trace.thread;
        if (*source || !thread)
            add_cell(&overview->sites, FAINT, "%s", source);
        else
            add_cell(&overview->sites, FAINT, "thread %s", thread);
        free(function);
        free(source);
    }
}

static char *headline_of(const struct ranking *ranking)
{
    const struct tally *total = &ranking->total;
    if (ranking->rows.list.count == 0)
        return text_of("The program locked no mutex that can be ranked.");
    if (total->waits == 0)
        return text_of("No thread waited for a mutex.");
    if (total->wait_ns == 0)
        return text_of("No wait for a mutex ended.");
    return text_of("Threads waited %s for mutexes, %s of it in row 1.",
                   as_nanoseconds((double)total->wait_ns).text,
                   as_share(row_at(ranking, 0)->tally.wait_ns, total->wait_ns).text);
}

static char *scope_of(const struct ranking *ranking)
{
    uint64_t acquisitions = ranking->total.acquisitions, mutexes = ranking->total.mutexes;
    size_t programs = ranking->processes.count;
    return text_of("%s acquisition%s of %s mutex%s in %s program%s, on %s. Hold times are sampled.",
                   as_count((double)acquisitions).text, plural(acquisitions, "s"),
                   as_count((double)mutexes).text, plural(mutexes, "es"),
                   as_count((double)programs).text, plural(programs, "s"), main_lock(ranking));
}

// Of the files in which the rows shown were first locked.
static void remark_on_binaries(struct overview *overview)
{
    struct catalogue seen = {0};
    struct text_builder stripped;
    FILE *out = begin_text(&stripped);
    for (size_t rank = 0; rank < overview->shown; rank++) {
        const struct binary *binary =
            row_at(overview->ranking, rank)->first_use.place->call->binary;
        size_t *rows = item_for(&seen, sizeof *rows, "%p", (const void *)binary);
        if (++*rows > 1 || binary->symbols.complete || !binary->path)
            continue;
        if (binary->state == INTACT)
            fprintf(out, "%s%s", ftell(out) > 0 ? ", " : "", binary->name);
        else
            append(&overview->remarks,
                   text_of("%s %s, so it gives no names.", binary->path,
                           binary->state == MISSING ? "cannot be read now"
                                                    : "has been rebuilt since the run"));
    }
    char *names = end_text(&stripped);
    if (*names)
        append(
            &overview->remarks,
            text_of("For more names, install the debug symbols (Debian's -dbgsym) of %s.", names));
    free(names);
}

// A deadlock shows here, and its mutex may rank low: a wait has no time until it ends.
static void remark_on_open_waits(struct overview *overview)
{
    const struct ranking *ranking = overview->ranking;
    for (size_t rank = 0, told = 0; rank < ranking->rows.list.count && told < overview->shown;
         rank++) {
        const struct row *row = row_at(ranking, rank);
        uint64_t count = open_waits(&row->tally);
        if (count == 0)
            continue;
        char *label = row_label(ranking, row);
        append(&overview->remarks,
               text_of("%s wait%s in row %zu (%s) had not ended, and add%s no time.",
                       as_count((double)count).text, plural(count, "s"), rank + 1, label,
                       count == 1 ? "s" : ""));
        free(label);
        told++;
    }
}

static void remark_on_the_rest(struct overview *overview)
{
    const struct ranking *ranking = overview->ranking;
    size_t hidden = ranking->rows.list.count - overview->shown;
    if (hidden > 0)
        append(&overview->remarks,
               text_of("%s more row%s left out; --top N shows more.", as_count((double)hidden).text,
                       hidden == 1 ? " is" : "s are"));
    uint64_t unranked = ranking->unranked.acquisitions;
    if (unranked > 0)
        append(&overview->remarks,
               text_of("Not ranked: %s acquisition%s of robust, priority or process-shared "
                       "mutexes, which stay with glibc.",
                       as_count((double)unranked).text, plural(unranked, "s")));
    if (ranking->overflowed)
        append(&overview->remarks,
               text_of("A record or its disk became full, so later mutexes and call sites are "
                       "missing."));
}

struct overview overview_of(const struct ranking *ranking, size_t top, const char *route)
{
    static const struct column mutex_columns[] = {
        {"#", RIGHT},         {"waited", RIGHT},    {"longest", RIGHT}, {"acquisitions", RIGHT},
        {"contended", RIGHT}, {"mean hold", RIGHT}, {"mutex", LEFT},    {0}};
    static const struct column site_columns[] = {
        {"#", RIGHT}, {"waited", RIGHT}, {"locked in", LEFT}, {"where", LEFT}, {0}};
    struct overview overview = {
        .ranking = ranking,
        .shown = MIN(top, ranking->rows.list.count),
        .headline = headline_of(ranking),
        .scope = scope_of(ranking),
        .mutexes = {.columns = mutex_columns},
        .sites = {.columns = site_columns},
    };
    for (size_t rank = 0; rank < overview.shown; rank++) {
        add_mutex(&overview, rank);
        add_sites(&overview, rank);
    }
    remark_on_binaries(&overview);
    remark_on_open_waits(&overview);
    remark_on_the_rest(&overview);
    if (route) {
        char *word = shell_word(route);
        overview.route_option = text_of("--route %s", word);
        free(word);
    }
    return overview;
}

void free_overview(struct overview *overview)
{
    free(overview->headline);
    free(overview->scope);
    free_table(&overview->mutexes);
    free_table(&overview->sites);
    free_list_and_items(&overview->remarks);
    free(overview->route_option);
}

static void print_line(FILE *out, enum style style, const char *text)
{
    put_styled(out, style, text);
    fputc('\n', out);
}

void print_overview(FILE *out, const struct overview *overview)
{
    print_line(out, STRONG, overview->headline);
    print_line(out, FAINT, overview->scope);
    const struct table *tables[] = {&overview->mutexes, &overview->sites};
    for (size_t i = 0; i < sizeof tables / sizeof tables[0]; i++) {
        if (tables[i]->cell_count > 0) {
            fputc('\n', out);
            print_table(out, tables[i]);
        }
    }
    fputs(overview->remarks.count > 0 ? "\n" : "", out);
    for (size_t i = 0; i < overview->remarks.count; i++)
        print_line(out, CAUTION, overview->remarks.items[i]);
    if (overview->route_option) {
        fputs("\n" ROUTE_INVITATION "\n  ", out);
        print_line(out, STRONG, overview->route_option);
    }
}
