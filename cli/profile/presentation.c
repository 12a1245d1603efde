#include "cli/profile/presentation.h"

#include "cli/arguments/values.h"
#include "cli/output/output.h"
#include "cli/profile/advice.h"
#include "cli/profile/export.h"

#include <stdlib.h>

enum { DEFAULT_TOP = 10, MOST_TOP = 1000000 };

void take_presentation_option(struct presentation *presentation, int option, const char *value)
{
    if (option == TOP)
        presentation->top = parse_count("--top", value, 1, MOST_TOP);
    else if (option == JSON)
        presentation->json = value;
    else
        presentation->html = value;
}

bool present(const struct presentation *presentation, const struct ranking *ranking, FILE *out)
{
    const char *json = presentation->json, *html = presentation->html;
    struct catalogue names = count_names(ranking);
    char *route = route_for_hottest(ranking, &names);
    struct overview overview =
        overview_of(ranking, presentation->top ? presentation->top : DEFAULT_TOP, route);

    // The files come first: a reader of the table that has gone away must not cost the results.
    bool saved = !json || export_ranking_json(json, ranking, &names, route);
    saved &= !html || export_ranking_html(html, &overview);
    print_overview(is_stdout(json) || is_stdout(html) ? stderr : out, &overview);
    free_overview(&overview);
    free(route);
    return saved;
}
