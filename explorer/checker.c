// One search of one lock, for `doorway check`, which links this with the lock's file.
//
//   usage: explorer MODEL PREEMPTIONS SCRIPT [TRAIT]...
//
// MODEL is a position in `enum model`, and PREEMPTIONS is -1 for any number. The answer is a row of
// fields, each ended by a zero byte: the states; the preemptions up to which every schedule was
// tried, or -2 for none; the failure; and then these for each event:
//
//   thread  repeats  buffered  file  line  verb  expression  offset  address  size  detail
//
// The offset is the variable's in the lock's state, or -1. A search that is cut short says why on
// standard error, and exits with 2. With the trait chart=ROOM, the answer is as chart.h has it.
#include "explorer/chart.h"
#include "explorer/entrants.h"
#include "explorer/foreign/globals.h"
#include "explorer/foreign/stuck.h"
#include "kit/plain.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const struct algorithm own_algorithm;
extern const struct doorway_plain_lock doorway_plain_lock __attribute__((weak));

// This file's .bss and .data come right after the lock's, so these leave a gap after its last.
static _Alignas(DOORWAY_GLOBALS_ALIGNMENT) void (*set_up_entrants)(void);
static _Alignas(DOORWAY_GLOBALS_ALIGNMENT) long chart_room = -1;
static long budget = 1;

static bool has_number(const char *trait, const char *name, long *number)
{
    if (strncmp(trait, name, strlen(name)) != 0)
        return false;
    *number = strtol(trait + strlen(name), NULL, 10);
    return true;
}

static void take_trait(const char *trait)
{
    long number;
    if (strcmp(trait, "sleeping") == 0)
        check.options |= SLEEPING;
    else if (strcmp(trait, "growing") == 0)
        check.options |= GROWING;
    else if (strcmp(trait, "admits-all") == 0)
        check.options |= ADMITS_ALL;
    else if (strcmp(trait, "may-hang") == 0)
        check.may_hang = true;
    else if (strcmp(trait, "may-halt") == 0)
        check.options |= MAY_HALT;
    else if (has_number(trait, "admits=", &number))
        check.admits = number;
    else if (has_number(trait, "overtakes=", &number))
        check.observe = watch_doorways, check.overtakes = number;
    else if (strcmp(trait, "nobody-starves") == 0)
        check.nobody_starves = true;
    else if (!has_number(trait, "chart=", &chart_room) && !has_number(trait, "budget=", &budget))
        give_up("unknown trait '%s'", trait);
}

static long offset_in_state(const struct location *variable)
{
    size_t offset = variable ? (uintptr_t)variable->address - (uintptr_t)entrants_state : SIZE_MAX;
    return offset < state_size(&own_algorithm, room_for_threads()) ? (long)offset : -1;
}

// The source's words would not tell whose it is.
static const char *expression_for(const struct location *variable, const struct source *source)
{
    static char words[sizeof source->expression + 8];
    const char *place = variable ? place_in_words(variable->address) : NULL;
    if (!place || !*source->expression)
        return place ? place : source->expression;
    snprintf(words, sizeof words, "%s%s", source->expression, strchr(place, '@'));
    return words;
}

static void put_event(const struct event *event, const struct source *source)
{
    const struct location *variable = event->variable;
    printf("%u%c%d%c%d%c", event->thread, 0, event->repeats, 0, event->access.buffered, 0);
    printf("%s%c%u%c%s%c", basename(source->file), 0, source->line, 0, event->verb, 0);
    printf("%s%c%ld%c", expression_for(variable, source), 0, offset_in_state(variable), 0);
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

static void set_up(void)
{
    if (&doorway_plain_lock && doorway_plain_lock.init)
        doorway_plain_lock.init();
    set_up_entrants();
}

static long preemptions_covered(const struct verdict *verdict)
{
    if (verdict->overflows || verdict->complete == NOT_RUN)
        return -2;
    return verdict->complete == ALL ? -1 : (long)verdict->complete - UP_TO(0);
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
    set_up_entrants = check.setup;
    check.setup = set_up;
    check.may_race = check.shares_locals = true;
    for (int i = 4; i < argc; i++)
        take_trait(argv[i]);
    check.finds_spins = !(check.options & SLEEPING);

    find_globals();
    check.is_in_no_variable = lies_between_globals;
    watch_for_stuck_threads();
    threads_set_up();
    const struct verdict *verdict;
    do
        verdict = search_on_a_budget(preemptions < 0 ? ALL : UP_TO(preemptions), budget);
    while (chart_room >= 0 && !survey(verdict, chart_room));
    if (chart_room >= 0) {
        put_chart(verdict, hear);
        return EXIT_SUCCESS;
    }
    printf("%u%c%ld%c%s%c", verdict->states, 0, preemptions_covered(verdict), 0,
           verdict->failure ? verdict->failure : "", 0);
    if (verdict->failure)
        replay_failure(verdict, hear);
    return EXIT_SUCCESS;
}
