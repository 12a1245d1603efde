// The lines at the top of a report, for the terminal and the page alike.
#pragma once

#include "analysis/catalogue.h"
#include "cli/output/terminal.h"

struct finding {
    enum { HEADLINE, STATEMENT, DETAIL, COMMAND, GAP } role;
    enum style style;
    char text[];
};

PRINTF_LIKE(4)
void add_finding(struct list *findings, int role, enum style style, const char *format, ...);

void print_summary(FILE *out, const struct list *findings);
