#include "cli/check/print_schedule.h"

#include "cli/output/table.h"
#include "cli/output/units.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

// In steps.
enum {
    NEVER_FOLDED = 48,
    LEAST_FOLD = 6,
    LONGEST_ROUND = 256,
    MOST_SHOWN = 160, // past that even after folding, the middle is left out
};

// Of the printed schedule: one step, or a note in place of `hidden` steps.
struct row {
    size_t step, hidden;
    size_t round; // the hidden steps repeat so many before them; 0 if they do not
    bool values_differ;
};

struct rows {
    struct row *each;
    size_t count;
};

static const char *after_number(const char *text)
{
    return text + strspn(text, "0123456789abcdefx");
}

// The same but for values, since most long schedules count something up.
static bool are_alike(const struct step *one, const struct step *other)
{
    if (one->thread != other->thread || strcmp(one->place, other->place) != 0)
        return false;
    const char *a = one->text, *b = other->text;
    while (*a && *b) {
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
            a = after_number(a);
            b = after_number(b);
        } else if (*a++ != *b++) {
            return false;
        }
    }
    return *a == *b;
}

// The round that starts at `first` and hides most, when its first and last repeats stay.
static struct row best_fold(const struct step *steps, size_t first, size_t end)
{
    struct row best = {0};
    for (size_t round = 1; round <= LONGEST_ROUND && first + 3 * round <= end; round++) {
        size_t stop = first + round;
        while (stop < end && are_alike(&steps[stop - round], &steps[stop]))
            stop++;
        size_t rounds = (stop - first) / round;
        if (rounds > 2 && (rounds - 2) * round > best.hidden)
            best = (struct row){first + round, (rounds - 2) * round, round, false};
    }
    for (size_t i = best.step; i < best.step + best.hidden; i++)
        best.values_differ |= strcmp(steps[i - best.round].text, steps[i].text) != 0;
    return best;
}

static void add_rows(struct rows *rows, const struct schedule *schedule, size_t first, size_t end)
{
    while (first < end) {
        struct row fold = schedule->count > NEVER_FOLDED ? best_fold(schedule->steps, first, end)
                                                         : (struct row){0};
        if (fold.hidden < LEAST_FOLD) {
            rows->each[rows->count++] = (struct row){.step = first++};
            continue;
        }
        add_rows(rows, schedule, first, fold.step);
        rows->each[rows->count++] = fold;
        first = fold.step + fold.hidden;
    }
}

static void leave_out_the_middle(struct rows *rows)
{
    struct row *gap = &rows->each[MOST_SHOWN / 4];
    const struct row *end = rows->each + rows->count, *rest = end - 3 * MOST_SHOWN / 4;
    *gap = (struct row){.step = gap->step, .hidden = rest->step - gap->step};
    memmove(gap + 1, rest, (size_t)(end - rest) * sizeof *rest);
    rows->count = MOST_SHOWN + 1;
}

static void add_step(struct table *table, const struct schedule *schedule, const struct step *step)
{
    const char *sign = step->kind == ENTERS ? "▶ " : step->kind == LEAVES ? "◀ " : "";
    add_cell(table, FAINT, "%s", step->place);
    for (unsigned thread = 0; thread < schedule->threads; thread++)
        if (thread == step->thread)
            add_cell(table, style_of(step), "%s%s", sign, step->text);
        else
            add_cell(table, PLAIN, "%s", "");
}

static void add_cycle_mark(struct table *table, const struct schedule *schedule)
{
    add_cell(table, STRONG, "for ever:");
    for (unsigned thread = 0; thread < schedule->threads; thread++)
        add_cell(table, FAINT, "────────");
}

static char *fold_in_words(const struct row *fold)
{
    if (!fold->round)
        return text_of("⋮ %s steps are left out; --html shows them all",
                       as_count((double)fold->hidden).text);
    size_t times = fold->hidden / fold->round;
    char steps[32] = "step";
    if (fold->round > 1)
        snprintf(steps, sizeof steps, "%zu steps", fold->round);
    return text_of("⋮ the last %s, %s more time%s%s", steps, as_count((double)times).text,
                   times > 1 ? "s" : "", fold->values_differ ? ", with other values" : "");
}

static void add_fold(struct table *table, const struct row *fold)
{
    char *words = fold_in_words(fold);
    add_note(table, CAUTION, words);
    free(words);
}

void print_schedule(FILE *out, const struct schedule *schedule)
{
    struct rows rows = {allocate(schedule->count + 1, sizeof *rows.each), 0};
    add_rows(&rows, schedule, 0, schedule->cycle);
    add_rows(&rows, schedule, schedule->cycle, schedule->count);
    if (rows.count > MOST_SHOWN + LEAST_FOLD)
        leave_out_the_middle(&rows);

    struct column *columns = allocate(schedule->threads + 2, sizeof *columns);
    char(*headings)[24] = allocate(schedule->threads, sizeof *headings);
    columns[0].heading = "line";
    for (unsigned thread = 0; thread < schedule->threads; thread++) {
        snprintf(headings[thread], sizeof *headings, "thread %u", thread);
        columns[1 + thread].heading = headings[thread];
    }
    struct table table = {.columns = columns};
    for (const struct row *row = rows.each; row < rows.each + rows.count; row++) {
        if (schedule->cycle - row->step < MAX(row->hidden, 1))
            add_cycle_mark(&table, schedule);
        if (row->hidden)
            add_fold(&table, row);
        else
            add_step(&table, schedule, &schedule->steps[row->step]);
    }
    print_table(out, &table);
    free_table(&table);
    free(headings);
    free(columns);
    free(rows.each);
}
