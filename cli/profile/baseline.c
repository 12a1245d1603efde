#include "cli/profile/baseline.h"

#include "cli/output/output.h"
#include "cli/output/page.h"
#include "cli/output/table.h"
#include "cli/profile/changes.h"
#include "cli/profile/documents.h"
#include "cli/profile/words.h"

#include <math.h>
#include <stdlib.h>

enum { FORMAT_VERSION = 1, DEFAULT_TOP = 10 };

static const char *const trend_names[] = {[STEADY] = "same",
                                          [GREW] = "grew",
                                          [SHRANK] = "shrank",
                                          [APPEARED] = "new",
                                          [VANISHED] = "gone"};
static const enum style trend_styles[] = {
    [STEADY] = FAINT, [GREW] = BAD, [SHRANK] = GOOD, [APPEARED] = BAD, [VANISHED] = GOOD};

struct account {
    char *subject, *headline, *result;
    const char *caution; // or null
    struct table locks, holders;
};

static const char *lock_of(const struct change *change)
{
    return change->names[change->names[AFTER] ? AFTER : BEFORE];
}

static struct figure as_time(double ns)
{
    return as_duration(ns / 1e9);
}

static char *headline_of(const struct changes *changes)
{
    const struct change *total = &changes->total;
    enum trend trend = trend_of(changes, total);
    const char *verb = trend == STEADY ? "is much the same:"
                       : trend == GREW ? "grew from"
                                       : "shrank from";
    const char *to = trend == STEADY ? "then" : "to";
    if (!has_shares(changes))
        return text_of("Waiting for locks %s %s %s %s.", verb, as_time(total->ns[BEFORE]).text, to,
                       as_time(total->ns[AFTER]).text);
    return text_of("Waiting for locks %s %s %s %s of the threads' time.", verb,
                   as_percentage(share_of(changes, total, BEFORE)).text, to,
                   as_percentage(share_of(changes, total, AFTER)).text);
}

static char *result_of(const struct changes *changes)
{
    const double *metric = changes->metric, *run_ns = changes->run_ns;
    if (!isnan(metric[BEFORE]) && !isnan(metric[AFTER]))
        return text_of("The client's metric went from %s to %s.", as_number(metric[BEFORE]).text,
                       as_number(metric[AFTER]).text);
    if (!has_shares(changes))
        return text_of("The length of a run is not known, so the times are compared as they are.");
    return text_of("The run took %s before, and %s after.", as_time(run_ns[BEFORE]).text,
                   as_time(run_ns[AFTER]).text);
}

static void add_lines(struct table *table, const struct changes *changes, const struct list *list,
                      size_t top)
{
    for (size_t i = 0; i < list->count && i < top; i++) {
        const struct change *change = list->items[i];
        for (enum side side = BEFORE; side < SIDES; side++) {
            bool is_there = change->names[side];
            add_cell(table, PLAIN, "%s", is_there ? as_time(change->ns[side]).text : "-");
            add_cell(table, FAINT, "%s",
                     is_there && has_shares(changes)
                         ? as_percentage(share_of(changes, change, side)).text
                         : "-");
        }
        enum trend trend = trend_of(changes, change);
        add_cell(table, trend_styles[trend], "%s", trend_names[trend]);
        if (change->holder)
            add_cell(table, STRONG, "%s", change->holder);
        add_cell(table, change->holder ? PLAIN : STRONG, "%s", lock_of(change));
    }
}

static struct account account_of(const struct changes *changes, size_t top)
{
    static const struct column of_locks[] = {{"waited before", RIGHT},
                                             {"share", RIGHT},
                                             {"after", RIGHT},
                                             {"share", RIGHT},
                                             {"change", LEFT},
                                             {"lock", LEFT},
                                             {0}};
    static const struct column of_holders[] = {
        {"caused before", RIGHT}, {"share", RIGHT},  {"after", RIGHT}, {"share", RIGHT},
        {"change", LEFT},         {"held by", LEFT}, {"lock", LEFT},   {0}};
    struct account account = {.headline = headline_of(changes),
                              .result = result_of(changes),
                              .locks = {.columns = of_locks},
                              .holders = {.columns = of_holders}};
    add_lines(&account.locks, changes, &changes->locks, top);
    add_lines(&account.holders, changes, &changes->holders, top);
    if (changes->lacks_names)
        account.caution =
            "Some of these are known only by address, and match only within one build. A record "
            "loses its names when its program is rebuilt; `profile --output` and --json keep them.";
    return account;
}

static void print_account(FILE *out, const struct account *account)
{
    put_styled(out, STRONG, account->headline);
    fprintf(out, "\n%s\n", account->result);
    if (account->caution) {
        put_styled(out, CAUTION, account->caution);
        fputc('\n', out);
    }
    const struct table *tables[] = {&account->locks, &account->holders};
    for (size_t i = 0; i < 2 && tables[i]->cell_count > 0; i++) {
        fputc('\n', out);
        print_table(out, tables[i]);
    }
}

static void put_page(FILE *out, const void *data)
{
    const struct account *account = data;
    begin_page(out, "report", account->subject);
    put_element(out, "p", "headline", account->headline);
    put_element(out, "p", "plain", account->result);
    if (account->caution)
        put_element(out, "p", "caution", account->caution);
    put_element(out, "h2", "plain", "Locks");
    put_html_table(out, &account->locks);
    put_element(out, "h2", "plain", "Holders");
    put_html_table(out, &account->holders);
    end_page(out);
}

static json_t *json_of_time(double ns)
{
    return json_integer((json_int_t)fmin(ns, 0x1p62));
}

static json_t *json_of_side(const struct changes *changes, const struct change *change,
                            enum side side)
{
    if (!change->names[side])
        return json_null();
    json_t *share = has_shares(changes) ? json_real(share_of(changes, change, side)) : json_null();
    json_t *object =
        json_pack("{s:o, s:o}", "wait_ns", json_of_time(change->ns[side]), "share", share);
    if (change == &changes->total)
        json_object_set_new(object, "run_ns", json_of_time(changes->run_ns[side]));
    return object;
}

static json_t *json_of_change(const struct changes *changes, const struct change *change)
{
    return json_pack(
        "{s:s*, s:s*, s:s, s:o, s:o}", "name", change == &changes->total ? NULL : lock_of(change),
        "function", change->holder, "change", trend_names[trend_of(changes, change)], "before",
        json_of_side(changes, change, BEFORE), "after", json_of_side(changes, change, AFTER));
}

static json_t *json_of_list(const struct changes *changes, const struct list *list)
{
    json_t *array = json_array();
    for (size_t i = 0; i < list->count; i++)
        json_array_append_new(array, json_of_change(changes, list->items[i]));
    return array;
}

static bool export_changes(const char *path, const struct changes *changes)
{
    json_t *document = new_document("baseline", FORMAT_VERSION);
    json_object_set_new(document, "total", json_of_change(changes, &changes->total));
    json_object_set_new(document, "locks", json_of_list(changes, &changes->locks));
    json_object_set_new(document, "holders", json_of_list(changes, &changes->holders));
    bool saved = save_json(path, document);
    json_decref(document);
    return saved;
}

bool report_changes(const struct presentation *presentation, char *before, char *const after[])
{
    json_t *documents[SIDES] = {document_of((char *[]){before, NULL}), document_of(after)};
    struct changes changes = changes_between(documents);
    struct account account =
        account_of(&changes, presentation->top ? presentation->top : DEFAULT_TOP);
    account.subject = text_of("%s, then %s", before, *after);

    bool saved = !presentation->json || export_changes(presentation->json, &changes);
    saved &= !presentation->html || save_output(presentation->html, put_page, &account);
    print_account(is_stdout(presentation->json) || is_stdout(presentation->html) ? stderr : stdout,
                  &account);

    free(account.subject);
    free(account.headline);
    free(account.result);
    free_table(&account.locks);
    free_table(&account.holders);
    free_changes(&changes);
    json_decref(documents[BEFORE]);
    json_decref(documents[AFTER]);
    return saved;
}
