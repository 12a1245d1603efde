// The first lines of a report, which answer the question: the verdict, any deadlock, the culprit
// and the advice.
#pragma once

#include "cli/output/terminal.h"
#include "cli/profile/advice.h"

struct finding {
    enum { HEADLINE, STATEMENT, DETAIL, COMMAND, GAP } role;
    enum style style;
    char text[];
};

// The caller frees the lists and their items.
struct list summary_of_ranking(const struct ranking *ranking, const struct advice *advice);
struct list summary_of_hangs(const struct ranking *ranking);

void print_summary(FILE *out, const struct list *findings);
