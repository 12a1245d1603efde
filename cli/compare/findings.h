// A comparison in words and figures, the same for the terminal and the page.
#pragma once

#include "cli/compare/comparison.h"
#include "cli/output/table.h"

struct remark {
    enum style style;
    char *text;
};

struct findings {
    char *headline;
    char *method;
    struct remark *remarks;
    size_t remark_count;
    struct table table;
};

struct findings findings_of(const struct comparison *comparison);
void free_findings(struct findings *findings);

void print_findings(FILE *out, const struct findings *findings);
