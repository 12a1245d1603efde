#include "cli/check/grading.h"

#include "cli/check/export_json.h"
#include "cli/launch/spawn.h"
#include "cli/support/escape.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_MESSAGES = 1 << 14 }; // bytes, for a row

// The compiler's first error, or else our own last line.
static char *gist_of(const char *messages)
{
    const char *line = strstr(messages, " error: ");
    if (line) {
        while (line > messages && line[-1] != '\n')
            line--;
    } else {
        line = "the check has ended without a word";
        for (const char *ours = messages; (ours = strstr(ours, "doorway: "));)
            line = ours += strlen("doorway: ");
    }
    return text_of("%.*s", (int)strcspn(line, "\n"), line);
}

static json_t *error_from(const char *subject, int errors)
{
    char messages[MOST_MESSAGES + 1] = "";
    if (pread(errors, messages, MOST_MESSAGES, 0) < 0)
        fail("cannot read a helper's output: %m");
    char *gist = gist_of(messages);
    json_t *error = error_in_json(subject, gist, messages);
    free(gist);
    return error;
}

static _Noreturn void become_grader(const char *subject, const struct terms *terms, bool judges,
                                    int answer)
{
    static struct inquiry inquiry;
    open_inquiry(&inquiry, subject, terms);
    if (judges)
        hold_inquiry(&inquiry, NULL, NULL);
    exit(json_dumpfd(inquiry_in_json(&inquiry), answer, 0) == 0 ? EXIT_SUCCESS : EXIT_OWN_ERROR);
}

static json_t *examine(const char *subject, const struct terms *terms, bool judges)
{
    int answer = file_for_child(memfd_create("doorway", 0));
    int errors = file_for_child(memfd_create("doorway", 0));
    pid_t child = fork_bound(SIGKILL);
    if (child == 0) {
        dup2(errors, STDERR_FILENO);
        become_grader(subject, terms, judges, answer);
    }
    if (waitpid(child, NULL, 0) < 0)
        fail("cannot wait for a helper: %m");
    lseek(answer, 0, SEEK_SET);
    json_t *result = json_loadfd(answer, 0, NULL);
    if (!result)
        result = error_from(subject, errors);
    close(answer);
    close(errors);
    return result;
}

static const char *field_of(const json_t *result, const char *name)
{
    return json_string_value(json_object_get(result, name));
}

json_t *error_in_building(const char *subject, const struct terms *terms)
{
    json_t *result = examine(subject, terms, false);
    if (strcmp(field_of(result, "outcome"), "error") == 0)
        return result;
    json_decref(result);
    return NULL;
}

static void print_row(FILE *out, const char *subject, size_t width, const json_t *result)
{
    static const struct {
        const char *outcome, *words;
        enum style style;
    } outcomes[] = {{"holds", "holds    ", GOOD},
                    {"fails", "FAILS    ", BAD},
                    {"cut-short", "cut short", CAUTION},
                    {"error", "ERROR    ", BAD}};
    char *name = printable(subject);
    fprintf(out, "%s%*s  ", name, (int)(width - display_width(name)), "");
    free(name);
    for (size_t i = 0; i < sizeof outcomes / sizeof *outcomes; i++)
        if (strcmp(field_of(result, "outcome"), outcomes[i].outcome) == 0)
            put_styled(out, outcomes[i].style, outcomes[i].words);
    fputs("  ", out);
    put_printable(out, field_of(result, "summary"));
    fputc('\n', out);
    fflush(out);
}

json_t *grade(FILE *out, char *const subjects[], const struct terms *terms)
{
    size_t width = strlen("file"), count = 0;
    for (; subjects[count]; count++) {
        char *name = printable(subjects[count]);
        width = MAX(width, display_width(name));
        free(name);
    }
    fprintf(out, "%-*s  verdict    bounds, or failure\n", (int)width, "file");
    json_t *results = json_array();
    for (size_t i = 0; i < count; i++) {
        show_progress("Checking %zu of %zu", i + 1, count);
        json_t *result = examine(subjects[i], terms, true);
        clear_progress();
        print_row(out, subjects[i], width, result);
        json_array_append_new(results, result);
    }
    return results;
}
