#include "cli/check/schedule.h"

#include "cli/output/table.h"

#include <stdlib.h>
#include <string.h>

enum field {
    THREAD,
    REPEATS,
    BUFFERED,
    FILE_NAME,
    LINE,
    VERB,
    EXPRESSION,
    OFFSET,
    ADDRESS,
    SIZE,
    DETAIL,
    FIELD_COUNT
};

#define IN_THE_BUFFER " (buffered)"

static long number_in(const char *field)
{
    return strtol(field, NULL, 10);
}

static enum step_kind kind_of(const char *const fields[])
{
    static const struct {
        const char *verb;
        enum step_kind kind;
    } kinds[] = {{"store", WRITES}, {"swap", WRITES},  {"plain write", WRITES}, {"fence", FENCES},
                 {"waits", WAITS},  {"sleeps", WAITS}, {"enters", ENTERS},      {"leaves", LEAVES}};
    if (number_in(fields[BUFFERED]))
        return BUFFERS;
    if (strstr(fields[DETAIL], "reaches memory"))
        return LANDS;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (strcmp(fields[VERB], kinds[i].verb) == 0)
            return kinds[i].kind;
    return ORDINARY;
}

static char *variable_in(const char *const fields[], const struct build *build)
{
    struct variable variable = {number_in(fields[OFFSET]), (uint64_t)number_in(fields[ADDRESS]),
                                (unsigned)number_in(fields[SIZE]), fields[EXPRESSION]};
    char *name = variable.size ? name_variable(build, variable) : NULL;
    if (name)
        return name;
    if (*variable.expression || variable.offset < 0)
        return text_of("%s", variable.expression);
    return text_of("byte %ld of the state", variable.offset);
}

static struct step step_of(const char *const fields[], const struct build *build)
{
    struct step step = {.thread = (unsigned)number_in(fields[THREAD]), .kind = kind_of(fields)};
    step.place =
        *fields[FILE_NAME] ? text_of("%s:%s", fields[FILE_NAME], fields[LINE]) : text_of("%s", "");
    step.variable = variable_in(fields, build);
    if (step.kind == LANDS)
        step.text = text_of("%s%s", *step.variable ? step.variable : "its store", fields[DETAIL]);
    else
        step.text = text_of("%s%s%s%s%s", fields[VERB], *step.variable ? " " : "", step.variable,
                            fields[DETAIL], step.kind == BUFFERS ? IN_THE_BUFFER : "");
    return step;
}

// A store that a fence follows at once is in the buffer for no time that matters.
static void unbuffer_before_fence(struct schedule *schedule)
{
    const struct step *fence = &schedule->steps[schedule->count - 1];
    for (size_t i = schedule->count - 1; fence->kind == FENCES && i-- > 0;) {
        struct step *step = &schedule->steps[i];
        if (step->thread != fence->thread || step->kind != BUFFERS)
            return;
        step->kind = WRITES;
        step->text[strlen(step->text) - strlen(IN_THE_BUFFER)] = '\0';
    }
}

struct schedule read_schedule(const char *fields, const char *end, unsigned threads,
                              const struct build *build)
{
    struct schedule schedule = {.threads = threads};
    while (fields < end) {
        const char *event[FIELD_COUNT];
        for (size_t i = 0; i < FIELD_COUNT; i++) {
            event[i] = fields < end ? fields : "";
            fields += fields < end ? strlen(fields) + 1 : 0;
        }
        schedule.steps = resize(schedule.steps, schedule.count + 1, sizeof *schedule.steps);
        schedule.steps[schedule.count++] = step_of(event, build);
        schedule.cycle += !number_in(event[REPEATS]);
        unbuffer_before_fence(&schedule);
    }
    return schedule;
}

void free_schedule(struct schedule *schedule)
{
    for (size_t i = 0; i < schedule->count; i++) {
        free(schedule->steps[i].place);
        free(schedule->steps[i].variable);
        free(schedule->steps[i].text);
    }
    free(schedule->steps);
}

enum style style_of(const struct step *step)
{
    static const enum style styles[] = {[BUFFERS] = CAUTION,
                                        [LANDS] = CAUTION,
                                        [WAITS] = FAINT,
                                        [ENTERS] = STRONG,
                                        [LEAVES] = STRONG};
    return styles[step->kind];
}

void print_schedule(FILE *out, const struct schedule *schedule)
{
    struct column columns[] = {
        {"line", LEFT}, {"thread 0", LEFT}, {"thread 1", LEFT}, {"thread 2", LEFT}, {0}};
    columns[1 + schedule->threads].heading = NULL;
    struct table table = {.columns = columns};
    for (size_t i = 0; i < schedule->count; i++) {
        const struct step *step = &schedule->steps[i];
        if (i == schedule->cycle) {
            add_cell(&table, STRONG, "for ever:");
            for (unsigned thread = 0; thread < schedule->threads; thread++)
                add_cell(&table, FAINT, "────────");
        }
        const char *sign = step->kind == ENTERS ? "▶ " : step->kind == LEAVES ? "◀ " : "";
        add_cell(&table, FAINT, "%s", step->place);
        for (unsigned thread = 0; thread < schedule->threads; thread++)
            if (thread == step->thread)
                add_cell(&table, style_of(step), "%s%s", sign, step->text);
            else
                add_cell(&table, PLAIN, "%s", "");
    }
    print_table(out, &table);
    free_table(&table);
}
