#include "cli/profile/presentation.h"

#include "analysis/named_wrappers.h"
#include "base/glob.h"
#include "cli/arguments/values.h"
#include "cli/output/output.h"
#include "cli/profile/export.h"
#include "cli/profile/flames.h"
#include "cli/profile/pprof.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { DEFAULT_TOP = 10, MOST_TOP = 1000000 };

static uint64_t parse_interval(const char *typed)
{
    double seconds = parse_seconds("--every", typed);
    if (seconds < 0.1 || seconds > 86400)
        fail("--every: '%s' is not from a tenth of a second to a day", typed);
    return (uint64_t)(seconds * 1e9);
}

// Several add up.
static char *parse_threads(const char *earlier, const char *typed)
{
    char *globs = unwrapped(typed), *rest = globs, *all = earlier ? text_of("%s", earlier) : NULL;
    for (char *part; (part = strsep(&rest, ","));) {
        char *glob = unwrapped(part), *before = all;
        if (!*glob || !glob_is_valid(glob))
            fail("--threads: '%s' is not a thread's name, or a pattern such as 'worker*'", typed);
        all = before ? text_of("%s,%s", before, glob) : text_of("%s", glob);
        free(before);
        free(glob);
    }
    free(globs);
    return all;
}

static void take_wrappers(const char *typed)
{
    char *globs = unwrapped(typed), *rest = globs;
    for (char *part; (part = strsep(&rest, ","));) {
        char *glob = unwrapped(part);
        if (!*glob)
            fail("--wrapper: a name is missing in '%s'; try one such as 'PR_*Lock'", typed);
        if (!glob_is_valid(glob))
            fail("--wrapper: '%s' has a [ without its ]", glob);
        glob[strcspn(glob + 1, "(") + 1] = '\0'; // parameters are no part of a name
        add_wrapper(glob);
        free(glob);
    }
    free(globs);
}

void take_presentation_option(struct presentation *presentation, int option, const char *value)
{
    if (option == TOP)
        presentation->top = parse_count("--top", value, 1, MOST_TOP);
    else if (option == EVERY)
        presentation->every_ns = parse_interval(value);
    else if (option == WRAPPER)
        take_wrappers(value);
    else if (option == PPROF)
        presentation->pprof = value;
    else if (option == TRACE)
        presentation->trace = value;
    else if (option == THREADS)
        presentation->brief.threads = parse_threads(presentation->brief.threads, value);
    else if (option == JSON)
        presentation->json = value;
    else if (option == HTML)
        presentation->html = value;
    else
        presentation->folded = value;
}

struct results {
    struct result_file files[6];
};

static struct results results_of(const struct presentation *presentation)
{
    return (struct results){{{"--json", presentation->json},
                             {"--html", presentation->html},
                             {"--trace", presentation->trace},
                             {"--pprof", presentation->pprof},
                             {"--folded", presentation->folded}}};
}

void check_results(const struct presentation *presentation)
{
    if (presentation->pprof)
        check_pprof();
    check_outputs(results_of(presentation).files);
}

void protect_from_results(const struct presentation *presentation, const char *input)
{
    protect_input(results_of(presentation).files, input);
}

static FILE *stream_for(const struct presentation *presentation, FILE *out)
{
    bool taken = is_stdout(presentation->json) || is_stdout(presentation->html) ||
                 is_stdout(presentation->folded) || is_stdout(presentation->pprof) ||
                 is_stdout(presentation->trace);
    return taken ? stderr : out;
}

static struct overview overview_for(const struct presentation *presentation,
                                    const struct ranking *ranking)
{
    return overview_of(ranking, presentation->top ? presentation->top : DEFAULT_TOP);
}

void present_interval(const struct presentation *presentation, const struct ranking *ranking,
                      FILE *out)
{
    out = stream_for(presentation, out);
    char heading[64];
    struct tm local;
    time_t now = time(NULL);
    strftime(heading, sizeof heading, "Interval to %H:%M:%S", localtime_r(&now, &local));
    put_styled(out, STRONG, heading);
    fputc('\n', out);
    struct overview overview = overview_for(presentation, ranking);
    print_overview(out, &overview);
    free_overview(&overview);
    fputc('\n', out);
    fflush(out);
}

static void put_stacks(FILE *out, const void *ranking)
{
    put_folded(out, ranking);
}

bool present(const struct presentation *presentation, const struct ranking *ranking, FILE *out)
{
    const char *json = presentation->json, *html = presentation->html;
    struct overview overview = overview_for(presentation, ranking);

    // The files come first: a reader of the table that has gone away must not cost the results.
    bool saved = !json || export_ranking_json(json, &overview);
    saved &= !html || export_ranking_html(html, &overview);
    saved &= !presentation->folded || save_output(presentation->folded, put_stacks, ranking);
    saved &= !presentation->pprof || save_output(presentation->pprof, put_pprof, ranking);
    saved &= !presentation->trace || export_trace(presentation->trace, ranking);
    out = stream_for(presentation, out);
    if (presentation->every_ns) {
        put_styled(out, STRONG, "The whole run");
        fputc('\n', out);
    }
    print_overview(out, &overview);
    free_overview(&overview);
    for (const char *glob; (glob = next_idle_wrapper());)
        note("--wrapper '%s' matched no function that took a lock", glob);
    return saved;
}
