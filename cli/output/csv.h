// A line of CSV. Each cell names its column, so that the same code writes the line of headings.
#pragma once

#include <stdbool.h>
#include <stdio.h>

struct csv_line {
    FILE *out;
    bool of_headings;
    bool begun;
};

// A null or a NAN leaves the cell empty.
void csv_text(struct csv_line *line, const char *heading, const char *value);
void csv_number(struct csv_line *line, const char *heading, double value);
