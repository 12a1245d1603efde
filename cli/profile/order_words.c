#include "cli/profile/order_words.h"

#include "cli/profile/lines.h"
#include "cli/profile/words.h"

#include <stdlib.h>
#include <string.h>

enum { CYCLES_SHOWN = 5, STEPS_SHOWN = 8, FRAMES_SHOWN = 6 };

// Such as "credit (bank.c:12) < transfer (bank.c:30) < main (bank.c:51)".
static char *stack_in_a_line(const struct trace *trace)
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    struct list frames = frames_from_place(trace);
    for (size_t i = 0; i < frames.count && i < FRAMES_SHOWN; i++) {
        const struct frame *frame = frames.items[i];
        fprintf(out, "%s%.100s", i > 0 ? " < " : "", frame->name);
        if (frame->file)
            fprintf(out, " (%s:%d)", basename(frame->file), frame->line);
    }
    fputs(frames.count > FRAMES_SHOWN ? " < …" : "", out);
    free(frames.items);
    return end_text(&builder);
}

static void add_taking(struct list *findings, const char *opening, const struct taking *taking)
{
    char *lock = lock_label(taking->row), *stack = stack_in_a_line(taking->trace);
    add_finding(findings, DETAIL, PLAIN, "%s %s%s", opening, lock,
                taking->reading ? ", to read" : "");
    add_finding(findings, DETAIL, FAINT, "    in %s", stack);
    free(lock);
    free(stack);
}

static void add_cycle(struct list *findings, const struct list *cycle)
{
    add_finding(findings, STATEMENT, BAD, "Possible deadlock: %zu locks were taken in %s.",
                cycle->count, cycle->count == 2 ? "both orders" : "an order that runs in a circle");
    for (size_t i = 0; i < cycle->count && i < STEPS_SHOWN; i++) {
        const struct order_step *step = cycle->items[i];
        add_taking(findings, "a thread took", &step->held);
        add_taking(findings, "  and then", &step->wanted);
    }
    if (cycle->count > STEPS_SHOWN)
        add_finding(findings, DETAIL, PLAIN, "and so on: JSON has every step.");
}

void add_lock_order(struct list *findings, const struct lock_order *order)
{
    size_t count = order->cycles.count;
    for (size_t i = 0; i < count && i < CYCLES_SHOWN; i++)
        add_cycle(findings, order->cycles.items[i]);
    if (count > CYCLES_SHOWN)
        add_finding(findings, STATEMENT, BAD, "JSON lists %zu more such cycle%s.",
                    count - CYCLES_SHOWN, plural(count - CYCLES_SHOWN, "s"));
    if (order->is_partial)
        add_finding(findings, STATEMENT, CAUTION,
                    "The order of locks was checked only in part, so there may be %scycles: too "
                    "many were nested. Try a shorter run.",
                    count > 0 ? "more " : "");
    else if (order->was_recorded && count == 0)
        add_finding(findings, STATEMENT, PLAIN,
                    "No cycle in the order of locks could deadlock, among the %s nesting%s that "
                    "this run showed.",
                    as_tally(order->nestings).text, plural(order->nestings, "s"));
}
