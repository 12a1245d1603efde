// One search of one lock, for `doorway check`, which links this with the lock's file.
//
//   usage: explorer MODEL PREEMPTIONS SCRIPT [TRAIT]...
//
// MODEL is a position in `enum model`, and PREEMPTIONS is -1 for any number. The answer is a row of
// fields, each ended by a zero byte: the states, the failure, and then these for each event:
//
//   thread  repeats  buffered  file  line  verb  expression  offset  address  size  detail
//
// The offset is the variable's in the lock's state, or -1. A search that is cut short says why on
// standard error, and exits with 2. With the trait chart=ROOM, the answer is as chart.h has it.
#include "explorer/chart.h"
#include "explorer/entrants.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STATE_LIMIT = 10000000 }; // between one and two gigabytes

extern const struct algorithm own_algorithm;

static long chart_room = -1;

static void take_trait(const char *trait)
{
    if (strcmp(trait, "sleeping") == 0)
        check.options |= SLEEPING;
    else if (strcmp(trait, "growing") == 0)
        check.options |= GROWING;
    else if (strcmp(trait, "admits-all") == 0)
        check.options |= ADMITS_ALL;
    else if (strcmp(trait, "may-hang") == 0)
        check.may_hang = true;
    else if (strcmp(trait, "in-order") == 0)
        check.observe = watch_doorways;
    else if (strcmp(trait, "nobody-starves") == 0)
        check.nobody_starves = true;
    else if (strncmp(trait, "chart=", strlen("chart=")) == 0)
        chart_room = strtol(trait + strlen("chart="), NULL, 10);
    else
        give_up("unknown trait '%s'", trait);
}

static long offset_in_state(const struct location *variable)
{
    size_t offset = variable ? (uintptr_t)variable->address - (uintptr_t)entrants_state : SIZE_MAX;
    return offset < state_size(&own_algorithm, MAX_THREADS) ? (long)offset : -1;
}

static void put_event(const struct event *event, const struct source *source)
{
    const struct location *variable = event->variable;
    printf("%u%c%d%c%d%c", event->thread, 0, event->repeats, 0, event->access.buffered, 0);
    printf("%s%c%u%c%s%c", basename(source->file), 0, source->line, 0, event->verb, 0);
    printf("%s%c%ld%c", source->expression, 0, offset_in_state(variable), 0);
    printf("%lu%c%u%c", variable ? (uintptr_t)variable->address : 0, 0,
           variable ? variable->size : 0, 0);
    printf("%s%c", event->detail, 0);
}

static bool is_in(const struct source *source, const char *files)
{
    return fnmatch(files, source->file, FNM_EXTMATCH) == 0;
}

// Of the library's own steps, only those that explain a failure get a line, in the lock's terms.
static const char *words_for_library(const struct event *event, const struct source *source)
{
    if (event->access.race)
        return "touches the guarded data: a race";
    if (!(check.options & SLEEPING))
        return NULL;
    if (event->operation->kind == OP_FENCE && is_in(source, "*/wait.c"))
        return "prepares to sleep";
    bool looks = event->operation->kind == OP_LOAD && is_in(source, "*/sleepers.h");
    return looks && !event->access.value ? "wake finds no sleeper" : NULL;
}

static void hear(const struct event *event)
{
    static bool shown[MAX_LOCATIONS];
    const struct location *variable = event->variable;
    if (is_plain(event) && !is_shared(variable))
        return;
    struct source source = source_of(event);
    if (!event->operation) {
        if (shown[variable - locations])
            put_event(event, &source);
    } else if (is_in(&source, "?(*/)@(base/@(wait|sleepers)*|explorer/@(entrants|watch).c)")) {
        struct event summary = {event->thread, event->repeats,
                                .verb = words_for_library(event, &source)};
        if (summary.verb)
            put_event(&summary, &(struct source){0});
    } else if (is_in(&source, "?(*/)locks/algorithm.h")) {
        if (check.options & GROWING)
            put_event(event, &(struct source){.expression = "n"});
    } else {
        if (variable)
            shown[variable - locations] = true;
        put_event(event, &source);
    }
}

int main(int argc, char **argv)
{
    if (argc < 4)
        give_up("this program is for `doorway check` to run");
    model = models[strtoul(argv[1], NULL, 10) % MODEL_COUNT];
    long preemptions = strtol(argv[2], NULL, 10);
    check = with_entrants(
        (struct check){.name = "the search", .script = argv[3], .threads = threads_in(argv[3])},
        &own_algorithm);
    check.may_race = true;
    for (int i = 4; i < argc; i++)
        take_trait(argv[i]);

    threads_set_up();
    const struct verdict *verdict;
    do
        verdict = search(preemptions < 0 ? ALL : UP_TO(preemptions), STATE_LIMIT);
    while (chart_room >= 0 && !survey(verdict, chart_room));
    if (chart_room >= 0) {
        put_chart(verdict, hear);
        return EXIT_SUCCESS;
    }
    printf("%u%c%s%c", verdict->states, 0, verdict->failure ? verdict->failure : "", 0);
    if (verdict->failure)
        replay_failure(verdict, hear);
    return EXIT_SUCCESS;
}
