// A table of text, for the terminal, a page or Markdown. Cells are added left to right, in whole
// rows, and may hold any bytes:
//
//     static const struct column columns[] = {{"lock", LEFT}, {"time", RIGHT}, {0}};
//     struct table table = {.columns = columns};
//     add_cell(&table, STRONG, "%s", name);
//     add_cell(&table, PLAIN, "%s", as_duration(seconds).text);
//     print_table(stdout, &table);
//     free_table(&table);
#pragma once

#include "cli/output/terminal.h"

#include <stdbool.h>

struct column {
    const char *heading; // null ends the list
    enum { LEFT, RIGHT } alignment;
};

struct cell {
    char *text; // printable
    enum style style;
    bool spans; // the whole row
};

struct table {
    const struct column *columns;
    struct cell *cells;
    size_t cell_count;
};

PRINTF_LIKE(3) void add_cell(struct table *table, enum style style, const char *format, ...);
// A row of one text, which widens no column in the terminal.
void add_note(struct table *table, enum style style, const char *text);

void print_table(FILE *out, const struct table *table);
void put_html_table(FILE *out, const struct table *table);
void put_markdown_table(FILE *out, const struct table *table);
void free_table(struct table *table);
