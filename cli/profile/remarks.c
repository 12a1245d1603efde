#include "cli/profile/remarks.h"

#include "analysis/memory.h"
#include "cli/profile/words.h"

#include <stdlib.h>

// Of the files in which the rows shown were first locked.
static void remark_on_binaries(struct list *remarks, const struct ranking *ranking, size_t shown)
{
    struct catalogue seen = {0};
    struct text_builder stripped;
    FILE *out = begin_text(&stripped);
    for (size_t rank = 0; rank < shown; rank++) {
        const struct binary *binary = row_at(ranking, rank)->first_use->place->call->binary;
        size_t *rows = item_for(&seen, sizeof *rows, "%p", (const void *)binary);
        if (++*rows > 1 || binary->symbols.complete || !binary->path)
            continue;
        if (binary->state == INTACT)
            fprintf(out, "%s%s", ftell(out) > 0 ? ", " : "", binary->name);
        else
            append(remarks, text_of("%s %s, so it gives no names.", binary->path,
                                    binary->state == MISSING ? "cannot be read now"
                                                             : "has been rebuilt since the run"));
    }
    char *names = end_text(&stripped);
    if (*names)
        append(
            remarks,
            text_of("For more names, install the debug symbols (Debian's -dbgsym) of %s.", names));
    free(names);
    free_catalogue(&seen);
}

static void remark_on_open_waits(struct list *remarks, const struct ranking *ranking, size_t most)
{
    for (size_t i = 0, told = 0; i < row_count(ranking) && told < most; i++) {
        const struct row *row = row_at(ranking, i);
        uint64_t count = open_waits(&row->tally);
        if (count == 0)
            continue;
        char *label = row_label(ranking, row);
        append(remarks, text_of("%s wait%s in row %zu, %s, had not ended.", as_tally(count).text,
                                plural(count, "s"), row->rank, label));
        free(label);
        told++;
    }
}

struct list remarks_on(const struct ranking *ranking, size_t shown)
{
    struct list remarks = {0};
    remark_on_binaries(&remarks, ranking, shown);
    remark_on_open_waits(&remarks, ranking, shown);
    bool has_estimates = false;
    for (size_t i = 0; i < shown; i++)
        has_estimates |= row_at(ranking, i)->tally.skipped_holds > 0;
    if (has_estimates)
        append(&remarks,
               text_of("~ marks an estimate, for a lock that was taken over 100,000 times a "
                       "second. `profile --exact` makes none, and costs more."));
    size_t hidden = row_count(ranking) - shown;
    if (hidden > 0)
        append(&remarks, text_of("%s more row%s left out; --top N shows more.",
                                 as_tally(hidden).text, hidden == 1 ? " is" : "s are"));
    return remarks;
}

struct list gaps_in(const struct ranking *ranking)
{
    struct list gaps = {0};
    uint64_t unranked = ranking->unranked.acquisitions, unseen = ranking->run.unseen_threads;
    if (unranked > 0)
        append(&gaps, text_of("Not ranked: %s acquisition%s of robust, priority or process-shared "
                              "locks. Any waiting for them is not measured.",
                              as_tally(unranked).text, plural(unranked, "s")));
    if (ranking->overflowed)
        append(&gaps, text_of("A record or its disk became full, so later locks and call sites are "
                              "missing."));
    if (unseen > 0)
        append(&gaps,
               text_of("%s thread%s found no room in a record, so neither the verdict nor the "
                       "search for deadlocks covers %s.",
                       as_tally(unseen).text, plural(unseen, "s"), unseen == 1 ? "it" : "them"));
    if (ranking->has_version_1)
        append(&gaps,
               text_of("A record of version 1 has no holders, threads or reader-writer locks. "
                       "Its holds are estimates, and its open waits add no time."));
    return gaps;
}
