#include "cli/check/schedule.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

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
    } kinds[] = {{"store", WRITES}, {"swap", WRITES},   {"plain write", WRITES}, {"waits", WAITS},
                 {"sleeps", WAITS}, {"enters", ENTERS}, {"leaves", LEAVES}};
    if (number_in(fields[BUFFERED]))
        return BUFFERS;
    if (strstr(fields[DETAIL], "reaches memory"))
        return LANDS;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (strcmp(fields[VERB], kinds[i].verb) == 0)
            return kinds[i].kind;
    return ORDINARY;
}

// The explorer knows only its offset: "thread-local+8@1" becomes "node.next@1". Or null.
static char *thread_local_at(const char *place, unsigned size, const struct build *build)
{
    static const char prefix[] = "thread-local+";
    if (strncmp(place, prefix, strlen(prefix)) != 0)
        return NULL;
    char *thread;
    uint64_t offset = strtoul(place + strlen(prefix), &thread, 10);
    char *name = name_variable(build, (struct variable){-1, offset, size, "", true});
    char *whole = name ? text_of("%s%.*s", name, (int)strcspn(thread, ", "), thread) : NULL;
    free(name);
    return whole;
}

static char *target_of(const char *value, const struct build *build)
{
    if (strncmp(value, "0x", 2) == 0)
        return name_variable(build, (struct variable){-1, strtoul(value, NULL, 16), 0, "", false});
    return *value == '&' ? thread_local_at(value + 1, 0, build) : NULL;
}

char *with_pointers_named(const char *detail, const struct build *build)
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    while (*detail) {
        size_t length = MAX(strcspn(detail, ", "), 1);
        char *target = target_of(detail, build);
        if (target)
            fprintf(out, "&%s", target);
        else
            fwrite(detail, 1, length, out);
        free(target);
        detail += length;
    }
    return end_text(&builder);
}

static char *variable_in(const char *const fields[], const struct build *build)
{
    struct variable variable = {number_in(fields[OFFSET]), (uint64_t)number_in(fields[ADDRESS]),
                                (unsigned)number_in(fields[SIZE]), fields[EXPRESSION], false};
    char *name = variable.size ? name_variable(build, variable) : NULL;
    if (name || (name = thread_local_at(variable.expression, variable.size, build)))
        return name;
    const struct algorithm *algorithm = &build->definition.algorithm;
    if (variable.offset >= 0 && variable.size > 0 && !algorithm->fixed_size &&
        algorithm->size_per_thread == variable.size)
        return text_of("state[%ld]", variable.offset / variable.size);
    if (*variable.expression || variable.offset < 0)
        return text_of("%s", variable.expression);
    return text_of("byte %ld of the state", variable.offset);
}

static bool empties_the_buffer(const char *verb)
{
    if (strncmp(verb, "prints", strlen("prints")) == 0)
        return false;
    return strstr(verb, "fence") || strstr(verb, "swap") || strstr(verb, "to sleep") ||
           strstr(verb, "sleeps") || strstr(verb, "wakes");
}

static struct step step_of(const char *const fields[], const struct build *build)
{
    struct step step = {.thread = (unsigned)number_in(fields[THREAD]), .kind = kind_of(fields)};
    step.place =
        *fields[FILE_NAME] ? text_of("%s:%s", fields[FILE_NAME], fields[LINE]) : text_of("%s", "");
    step.empties_buffer = empties_the_buffer(fields[VERB]);
    char *variable = variable_in(fields, build),
         *detail = with_pointers_named(fields[DETAIL], build);
    if (step.kind == LANDS)
        step.text = text_of("%s%s", *variable ? variable : "its store", detail);
    else
        step.text = text_of("%s%s%s%s%s", fields[VERB], *variable ? " " : "", variable, detail,
                            step.kind == BUFFERS ? IN_THE_BUFFER : "");
    free(detail);
    step.variable = variable;
    step.address = (uint64_t)number_in(fields[ADDRESS]);
    return step;
}

// A store that a fence follows at once is in the buffer for no time that matters.
static void unbuffer_before_fence(struct schedule *schedule)
{
    const struct step *fence = &schedule->steps[schedule->count - 1];
    for (size_t i = schedule->count - 1; fence->empties_buffer && i-- > 0;) {
        struct step *step = &schedule->steps[i];
        if (step->thread != fence->thread || step->kind != BUFFERS)
            return;
        step->kind = WRITES;
        step->text[strlen(step->text) - strlen(IN_THE_BUFFER)] = '\0';
    }
}

static void free_step(struct step *step)
{
    free(step->place);
    free(step->text);
    free(step->variable);
}

// Whether the last `length` steps are one thread's round of waiting, the same as the round before.
static bool ends_in_a_repeat(const struct schedule *schedule, size_t length)
{
    const struct step *end = schedule->steps + schedule->count;
    bool waits = false, only_reads = true;
    for (const struct step *step = end - length; step < end; step++) {
        const struct step *earlier = step - length;
        if (step->thread != end[-1].thread || earlier->thread != step->thread ||
            step->kind == ENTERS || strcmp(earlier->text, step->text) != 0 ||
            strcmp(earlier->place, step->place) != 0)
            return false;
        waits |= step->kind == WAITS;
        only_reads &= step->kind == ORDINARY;
    }
    return waits || only_reads;
}

static void drop_repeat(struct schedule *schedule)
{
    bool in_cycle = schedule->cycle < schedule->count;
    size_t stretch = in_cycle ? schedule->count - schedule->cycle : schedule->count;
    for (size_t length = 1; 2 * length <= stretch; length++) {
        if (!ends_in_a_repeat(schedule, length))
            continue;
        schedule->cycle -= in_cycle ? 0 : length;
        while (length-- > 0)
            free_step(&schedule->steps[--schedule->count]);
        return;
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
        drop_repeat(&schedule);
    }
    return schedule;
}

void free_schedule(struct schedule *schedule)
{
    for (size_t i = 0; i < schedule->count; i++) {
        free_step(&schedule->steps[i]);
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
