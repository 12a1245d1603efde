#include "cli/drawing/timeline.h"
#include "cli/output/page.h"
#include "cli/show/grid.h"

#include <sys/param.h>

enum { CELL = 84, PITCH = 116, TRACK = 4 }; // in pixels

static void put_cell(const struct canvas *canvas, unsigned row, unsigned column)
{
    struct point corner = {column * PITCH + 1, row * PITCH + 1};
    draw_box(canvas, "cell", corner, (struct point){CELL, CELL}, 8, NULL);
    draw_text(canvas, "faint", (struct point){corner.x + 5, corner.y + 11}, "%u",
              cell_at(row, column));
}

// Each thread keeps to a track of its own through the cells.
static void put_way(const struct canvas *canvas, const struct walks *walks, unsigned thread)
{
    const struct walk *walk = &walks->of[thread];
    double shift = (thread * 2.0 - walks->threads + 1) * TRACK / 2, half = CELL / 2.0;
    struct point at = {half + 1 + shift, half + 1 - shift};
    begin_colour(canvas, thread);
    draw_line(canvas, "way", (struct point){0, at.y}, at);
    for (const struct visit *visit = walk->visits; visit->answer != STOPS; visit++) {
        struct point from = at;
        *(visit->answer == GOES_RIGHT ? &at.x : &at.y) += PITCH;
        draw_line(canvas, "way", from, at);
    }
    draw_dot(canvas, "stop", at, 11, NULL);
    draw_text(canvas, "label middle", at, "%u", thread);
    end_group(canvas);
    draw_text(canvas, "strong middle tag", (struct point){at.x - shift, at.y + shift + half - 10},
              "index %u", walk->index);
}

static void put_triangle(FILE *out, const struct walks *walks)
{
    struct canvas canvas = {out, FIXED, walks->side * PITCH, walks->side * PITCH};
    fputs("<div class=\"card\">", out);
    begin_drawing(&canvas, "drawing", "each thread's way through the grid");
    for (unsigned row = 0; row < walks->side; row++)
        for (unsigned column = 0; row + column < walks->side; column++)
            put_cell(&canvas, row, column);
    // The longest ways first, so that none runs over another's end.
    for (unsigned length = walks->side; length > 0; length--)
        for (unsigned thread = 0; thread < walks->threads; thread++)
            if (walks->of[thread].length == length)
                put_way(&canvas, walks, thread);
    end_drawing(&canvas);
    fputs("</div>\n", out);
}

static void put_times(FILE *out, const struct walks *walks)
{
    struct timeline timeline = {.out = out, .threads = walks->threads, .in_steps = true};
    for (const struct walk *walk = walks->of; walk < walks->of + walks->threads; walk++)
        timeline.length = MAX(timeline.length, walk->visits[walk->length - 1].ended);
    begin_timeline(&timeline, "when each thread visited each Bouncer");
    for (unsigned thread = 0; thread < walks->threads; thread++) {
        const struct walk *walk = &walks->of[thread];
        char text[32];
        put_wait(&timeline, thread, 0, walk->visits[walk->length - 1].ended);
        begin_colour(&timeline.canvas, thread);
        for (const struct visit *visit = walk->visits; visit < walk->visits + walk->length;
             visit++) {
            snprintf(text, sizeof text, "%u %s", visit->cell, sign_for(visit->answer));
            put_bar(&timeline, thread, visit->began, visit->ended, "visit", text);
        }
        end_group(&timeline.canvas);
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
                GRID_LEGEND " " ANSWERS_LEGEND
                            " A circle is where a thread stopped. " INDEX_LEGEND);
    put_triangle(out, walks);
    fputs("<h2>Each visit and its answer, with time counted in loads and stores</h2>\n", out);
    put_times(out, walks);
    fputs("<h2>The walks</h2>\n", out);
    struct table summary = summarise_walks(walks);
    put_html_table(out, &summary);
    free_table(&summary);
    fprintf(out, "<p class=\"faint\">" AGAIN_FORMAT "</p>\n", walks->threads, walks->seed);
    end_page(out);
}
