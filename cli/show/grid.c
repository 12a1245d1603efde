#include "cli/show/grid.h"

#include "base/hash.h"
#include "cli/show/stage.h"

#include <stdlib.h>
#include <sys/param.h>

enum { PITCH = 12 }; // columns from one cell to the next

// Two threads cannot get three answers from one Bouncer, but they can from the grid.
static bool shows_every_answer(const struct walks *walks)
{
    return walks->threads == 1 || (sent(walks, 0, GOES_RIGHT) && sent(walks, 0, GOES_DOWN) &&
                                   (walks->threads == 2 || sent(walks, 0, STOPS)));
}

// A seed stands for a series of schedules, of which the first that shows every answer is drawn.
struct walks take_walks(unsigned threads, unsigned seed)
{
    struct walks walks = {.threads = threads, .seed = seed};
    uint64_t attempt = 0;
    do
        stage("walkers", NULL, threads, hash_word(seed, attempt++), walks.of,
              threads * sizeof *walks.of);
    while (!shows_every_answer(&walks));
    for (unsigned thread = 0; thread < threads; thread++)
        walks.side = MAX(walks.side, walks.of[thread].length);
    return walks;
}

unsigned sent(const struct walks *walks, unsigned cell, enum answer answer)
{
    unsigned threads = 0;
    for (unsigned thread = 0; thread < walks->threads; thread++) {
        const struct walk *walk = &walks->of[thread];
        for (const struct visit *visit = walk->visits; visit < walk->visits + walk->length; visit++)
            if (visit->cell == cell && visit->answer == answer)
                threads |= 1U << thread;
    }
    return threads;
}

const char *sign_for(enum answer answer)
{
    static const char *const signs[] = {[STOPS] = "stop", [GOES_RIGHT] = "→", [GOES_DOWN] = "↓"};
    return signs[answer];
}

struct table summarise_walks(const struct walks *walks)
{
    static const struct column columns[] = {
        {"thread", RIGHT}, {"walk", LEFT}, {"cell", RIGHT}, {"index", RIGHT}, {0}};
    struct table table = {.columns = columns};
    for (unsigned thread = 0; thread < walks->threads; thread++) {
        const struct walk *walk = &walks->of[thread];
        struct text_builder builder;
        FILE *out = begin_text(&builder);
        for (const struct visit *visit = walk->visits; visit < walk->visits + walk->length; visit++)
            fprintf(out, "%s%u %s", visit > walk->visits ? " " : "", visit->cell,
                    sign_for(visit->answer));
        char *way = end_text(&builder);
        add_cell(&table, PLAIN, "%u", thread);
        add_cell(&table, PLAIN, "%s", way);
        add_cell(&table, PLAIN, "%u", walk->visits[walk->length - 1].cell);
        add_cell(&table, GOOD, "%u", walk->index);
        free(way);
    }
    return table;
}

// [ 4 T2 ]─3─▶ is cell 4, where thread 2 stopped and from which three went right.
static void print_cells(FILE *out, const struct walks *walks, unsigned row)
{
    for (unsigned column = 0; row + column < walks->side; column++) {
        unsigned cell = cell_at(row, column), stopped = sent(walks, cell, STOPS);
        unsigned right = sent(walks, cell, GOES_RIGHT);
        char text[32];
        if (stopped)
            snprintf(text, sizeof text, "[%2u T%-2d]", cell, __builtin_ctz(stopped));
        else
            snprintf(text, sizeof text, "[%2u    ]", cell);
        put_styled(out,
                   stopped                                ? GOOD
                   : right | sent(walks, cell, GOES_DOWN) ? PLAIN
                                                          : FAINT,
                   text);
        int count = __builtin_popcount(right);
        if (right)
            fprintf(out, "%s%d─▶", count < 10 ? "─" : "", count);
        else if (row + column + 1 < walks->side)
            fputs("    ", out);
    }
    fputc('\n', out);
}

// Returns whether there are any.
static bool print_ways_down(FILE *out, const struct walks *walks, unsigned row, bool heads)
{
    bool any = false;
    int owed = PITCH / 4;
    for (unsigned column = 0; row + column < walks->side; column++, owed += PITCH) {
        int count = __builtin_popcount(sent(walks, cell_at(row, column), GOES_DOWN));
        if (count == 0)
            continue;
        fprintf(out, "%*s%s", owed, "", heads ? "▼" : "│");
        owed = -1 - (heads ? 0 : fprintf(out, "%d", count));
        any = true;
    }
    fputc('\n', out);
    return any;
}

void print_walks(FILE *out, const struct walks *walks)
{
    for (unsigned row = 0; row < walks->side; row++) {
        print_cells(out, walks, row);
        if (print_ways_down(out, walks, row, false))
            print_ways_down(out, walks, row, true);
    }
    fputs(GRID_LEGEND "\n" ANSWERS_LEGEND
                      "\nT2 marks where thread 2 stopped. An arrow says how many went its way.\n\n",
          out);
    struct table summary = summarise_walks(walks);
    print_table(out, &summary);
    free_table(&summary);
    fprintf(out, "\n" INDEX_LEGEND "\n" AGAIN_FORMAT "\n", walks->threads, walks->seed);
}
