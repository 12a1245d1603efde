#include "cli/drawing/timeline.h"
#include "cli/output/page.h"
#include "cli/show/order.h"

static void put_heat(FILE *out, const struct contest *contest, const struct heat *heat)
{
    const struct turn *first = heat->turns, *end = first + contest->turns;
    struct timeline timeline = {.out = out,
                                .threads = contest->threads,
                                .start = first->arrived,
                                .length = end[-1].left - first->arrived};
    char text[32];
    put_element(out, "h2", "plain", heat->lock->name);
    begin_timeline(&timeline, "when each thread waited and was inside");
    for (const struct turn *turn = first; turn < end; turn++) {
        unsigned thread = (unsigned)turn->thread;
        put_wait(&timeline, thread, turn->arrived, turn->entered);
        if (turn->paused)
            put_bar(&timeline, thread, turn->paused, turn->resumed, "pause", "");
        snprintf(text, sizeof text, "%td", turn - first + 1);
        put_bar(&timeline, thread, turn->entered, turn->left, "turn", text);
        for (const struct turn *other = first; other < turn; other++)
            if (overtakes(other, turn))
                put_cross(&timeline, thread, (other->entered + other->left) / 2);
    }
    for (unsigned thread = 0; thread < contest->threads; thread++) {
        unsigned overtaken = times_overtaken(contest, heat, thread);
        snprintf(text, sizeof text, "overtaken %u×", overtaken);
        put_result(&timeline, thread, overtaken ? "bad" : "faint", text);
    }
    end_timeline(&timeline);
}

void put_contest_page(FILE *out, const void *data)
{
    const struct contest *contest = data;
    begin_page(out, "show", "order");
    put_element(
        out, "p", "plain",
        "Real threads take one mutex again and again. A line runs from a thread's arrival "
        "to its turn inside, which is a numbered bar. At a cross it is overtaken: a thread "
        "that arrived later is inside. In the grey stretch a waiter is paused, as if preempted.");
    struct table summary = summarise_contest(contest);
    put_html_table(out, &summary);
    free_table(&summary);
    for (size_t i = 0; i < contest->count; i++)
        put_heat(out, contest, &contest->heats[i]);
    end_page(out);
}
