#include "cli/output/page.h"
#include "cli/show/grid.h"
#include "cli/show/timeline.h"

#include <sys/param.h>

enum { CELL = 84, PITCH = 116, TRACK = 4 }; // in pixels

// Colours far apart, for up to MOST_THREADS.
static void begin_colour(FILE *out, unsigned thread)
{
    fprintf(out, "<g style=\"color:hsl(%u 62%% 46%%)\">\n", (220 + thread * 137) % 360);
}

static void put_cell(FILE *out, unsigned row, unsigned column)
{
    unsigned x = column * PITCH + 1, y = row * PITCH + 1;
    fprintf(out,
            "<rect class=\"cell\" x=\"%u\" y=\"%u\" width=\"%d\" height=\"%d\" rx=\"8\"/>"
            "<text class=\"faint\" x=\"%u\" y=\"%u\">%u</text>\n",
            x, y, CELL, CELL, x + 5, y + 11, cell_at(row, column));
}

// Each thread keeps to a track of its own through the cells.
static void put_way(FILE *out, const struct walks *walks, unsigned thread)
{
    const struct walk *walk = &walks->of[thread];
    int shift = ((int)thread * 2 - (int)walks->threads + 1) * TRACK / 2;
    int x = CELL / 2 + 1 + shift, y = CELL / 2 + 1 - shift;
    begin_colour(out, thread);
    fprintf(out, "<path class=\"way\" d=\"M0 %dH%d", y, x);
    for (const struct visit *visit = walk->visits; visit->answer != STOPS; visit++) {
        *(visit->answer == GOES_RIGHT ? &x : &y) += PITCH;
        fprintf(out, "L%d %d", x, y);
    }
    fprintf(out,
            "\"/><circle cx=\"%d\" cy=\"%d\" r=\"11\"/>"
            "<text class=\"label middle\" x=\"%d\" y=\"%d\">%u</text></g>\n",
            x, y, x, y, thread);
    fprintf(out, "<text class=\"strong middle tag\" x=\"%d\" y=\"%d\">index %u</text>\n", x - shift,
            y + shift + CELL / 2 - 10, walk->index);
}

static void put_triangle(FILE *out, const struct walks *walks)
{
    fprintf(out,
            "<div class=\"card\"><svg class=\"drawing\" role=\"img\" "
            "aria-label=\"each thread's way through the grid\" width=\"%u\" height=\"%u\">\n",
            walks->side * PITCH, walks->side * PITCH);
    for (unsigned row = 0; row < walks->side; row++)
        for (unsigned column = 0; row + column < walks->side; column++)
            put_cell(out, row, column);
    // The longest ways first, so that none runs over another's end.
    for (unsigned length = walks->side; length > 0; length--)
        for (unsigned thread = 0; thread < walks->threads; thread++)
            if (walks->of[thread].length == length)
                put_way(out, walks, thread);
    fputs("</svg></div>\n", out);
}

static void put_times(FILE *out, const struct walks *walks)
{
    uint64_t start = UINT64_MAX, end = 0;
    for (const struct walk *walk = walks->of; walk < walks->of + walks->threads; walk++) {
        start = MIN(start, walk->started);
        end = MAX(end, walk->indexed);
    }
    struct timeline timeline = {out, walks->threads, start, end - start};
    begin_timeline(&timeline, "when each thread visited each Bouncer");
    for (unsigned thread = 0; thread < walks->threads; thread++) {
        const struct walk *walk = &walks->of[thread];
        char text[32];
        put_wait(&timeline, thread, walk->started, walk->indexed);
        begin_colour(out, thread);
        for (const struct visit *visit = walk->visits; visit < walk->visits + walk->length;
             visit++) {
            snprintf(text, sizeof text, "%u %s", visit->cell, sign_for(visit->answer));
            put_bar(&timeline, thread, visit->began, visit->ended, "visit", text);
        }
        fputs("</g>\n", out);
        snprintf(text, sizeof text, "index %u", walk->index);
        put_result(&timeline, thread, "strong", text);
    }
    end_timeline(&timeline);
}

void put_walks_page(FILE *out, const void *data)
{
    const struct walks *walks = data;
    begin_page(out, "show", "grid");
    put_element(out, "p", "plain",
                GRID_LEGEND " A circle is where a thread stopped. " INDEX_LEGEND);
    put_triangle(out, walks);
    fputs("<h2>When each thread visited each cell, and what it was told</h2>\n", out);
    put_times(out, walks);
    fputs("<h2>The walks</h2>\n", out);
    struct table summary = summarise_walks(walks);
    put_html_table(out, &summary);
    free_table(&summary);
    end_page(out);
}
