#include "cli/check/chart.h"

#include "cli/check/wording.h"
#include "cli/launch/capture.h"
#include "cli/own/kit.h"
#include "cli/support/escape.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum { ROOM = 10000, SPARE_SECONDS = 3 }; // a state adds about a hundred bytes to the page

static struct capture explore(const struct verdict *verdict, unsigned room)
{
    size_t count = 0;
    while (verdict->search[count])
        count++;
    char **argv = memcpy(allocate(count + 2, sizeof *argv), verdict->search, count * sizeof *argv);
    argv[count] = text_of("chart=%u", room);
    struct capture run =
        capture(&(struct helper){.argv = argv,
                                 .keep_errors = true,
                                 .processor_seconds = 3 * verdict->search_seconds + SPARE_SECONDS});
    free(argv[count]);
    free(argv);
    return run;
}

static json_t *lines_of(FILE *file)
{
    json_t *lines = json_array();
    char *text = NULL;
    size_t size = 0;
    if (getdelim(&text, &size, '\0', file) > 0) {
        char *line = text + (strncmp(text, "\uFEFF", 3) == 0 ? 3 : 0);
        while (*line) {
            size_t length = strcspn(line, "\r\n");
            char *next = line + length + (strncmp(line + length, "\r\n", 2) ? !!line[length] : 2);
            line[length] = '\0';
            json_array_append_new(lines, json_text(line));
            line = next;
        }
    }
    free(text);
    return lines;
}

// A step names its file without the folder. That is beside the lock's own, or else in the kit.
static void add_source(json_t *sources, const char *name, const char *own)
{
    char *key = printable(name), *kit = in_kit("source");
    char *paths[] = {text_of("%.*s%s", (int)(basename(own) - own), own, name),
                     text_of("%s/locks/%s", kit, name), text_of("%s/base/%s", kit, name), NULL};
    for (char **path = paths; *path; free(*path++)) {
        FILE *file = json_object_get(sources, key) ? NULL : fopen(*path, "re");
        if (file) {
            json_object_set_new(sources, key, lines_of(file));
            fclose(file);
        }
    }
    free(kit);
    free(key);
}

// Only the locations that some step names are the lock's.
static void name_location(json_t *locations, const struct step *step)
{
    for (size_t i = 0; i < json_array_size(locations); i++) {
        json_t *location = json_array_get(locations, i);
        if ((uint64_t)json_integer_value(json_object_get(location, "address")) == step->address &&
            !json_object_get(location, "name"))
            json_object_set_new(location, "name", json_text(step->variable));
    }
}

static json_t *deed_of(json_t *chart, const struct step *step, const char *own)
{
    static const char *const kinds[] = {
        [WRITES] = "writes", [BUFFERS] = "buffers", [LANDS] = "lands",
        [WAITS] = "waits",   [ENTERS] = "enters",   [LEAVES] = "leaves"};
    const char *kind = step->kind < sizeof kinds / sizeof *kinds ? kinds[step->kind] : NULL;
    const char *colon = strrchr(step->place, ':');
    char *file = text_of("%.*s", colon ? (int)(colon - step->place) : 0, step->place);
    if (*file)
        add_source(json_object_get(chart, "sources"), file, own);
    if (*step->variable)
        name_location(json_object_get(chart, "locations"), step);
    char *shown_file = printable(file), *text = printable(step->text);
    json_t *deed =
        json_pack("{si ss ss ss si}", "thread", step->thread, "kind", kind ? kind : "", "text",
                  text, "file", shown_file, "line", colon ? (int)strtol(colon + 1, NULL, 10) : 0);
    free(text);
    free(shown_file);
    free(file);
    return deed;
}

static void name_values(json_t *location, const struct build *build)
{
    json_t *values = json_object_get(location, "values");
    for (size_t i = 0; json_object_get(location, "name") && i < json_array_size(values); i++) {
        const char *value = json_string_value(json_array_get(values, i));
        char *words = with_pointers_named(value ? value : "", build);
        json_array_set_new(values, i, json_text(words));
        free(words);
    }
}

// As explorer/chart.h has it.
struct label {
    const char *length, *failure, *aside, *events, *end;
};

static const char *after(const char *field, const char *end)
{
    return field < end ? field + strlen(field) + 1 : end;
}

static bool read_label(const char *start, const char *end, struct label *label)
{
    label->length = start;
    label->failure = after(label->length, end);
    label->aside = after(label->failure, end);
    label->events = after(label->aside, end);
    if (label->events >= end || !*start)
        return false;
    label->end = label->events + MIN(strtoul(start, NULL, 10), (size_t)(end - label->events));
    return true;
}

static json_t *label_in_words(json_t *chart, struct label label, const struct inquiry *inquiry,
                              const struct verdict *verdict)
{
    unsigned threads = (unsigned)json_integer_value(json_object_get(chart, "threads"));
    struct verdict ending = *verdict;
    ending.outcome = FAILS;
    ending.cause = label.failure;
    ending.schedule = read_schedule(label.events, label.end, threads, &inquiry->build);
    json_t *deeds = json_array();
    for (size_t i = 0; i < ending.schedule.count; i++)
        json_array_append_new(deeds, deed_of(chart, &ending.schedule.steps[i], inquiry->source));
    json_t *words =
        json_pack("{so so so}", "deeds", deeds, "aside", json_text(label.aside), "failure",
                  json_text(*label.failure ? finding_of(inquiry, &ending) : ""));
    free_schedule(&ending.schedule);
    return words;
}

static json_t *read_chart(const struct capture *run, const struct inquiry *inquiry,
                          const struct verdict *verdict)
{
    const char *end = run->output + run->output_length, *next = run->output;
    struct label label;
    while (read_label(next, end, &label))
        next = label.end;
    json_t *chart = run->status == 0 && next < end ? json_loads(next + 1, 0, NULL) : NULL;
    if (!chart)
        return NULL;

    json_t *labels = json_array(), *sources = json_object();
    json_object_set_new(chart, "model", json_string(model_names[verdict->model]));
    json_object_set_new(chart, "finding",
                        json_text(verdict->outcome == FAILS ? finding_of(inquiry, verdict) : ""));
    json_object_set_new(chart, "labels", labels);
    json_object_set_new(chart, "sources", sources);
    add_source(sources, basename(inquiry->source), inquiry->source);
    for (next = run->output; read_label(next, end, &label); next = label.end)
        json_array_append_new(labels, label_in_words(chart, label, inquiry, verdict));
    json_t *locations = json_object_get(chart, "locations");
    for (size_t i = 0; i < json_array_size(locations); i++)
        name_values(json_array_get(locations, i), &inquiry->build);
    return chart;
}

// Off the failing schedule a broken lock may crash or loop. Then the chart keeps closer to it.
json_t *chart_of(const struct inquiry *inquiry, const struct verdict *verdict)
{
    static const unsigned rooms[] = {ROOM, 0};
    json_t *chart = NULL;
    for (size_t i = 0; i < sizeof rooms / sizeof *rooms && !chart; i++) {
        show_progress("Charting the states under %s", model_names[verdict->model]);
        struct capture run = explore(verdict, rooms[i]);
        chart = read_chart(&run, inquiry, verdict);
        free_capture(&run);
    }
    clear_progress();
    return chart;
}
