// The table of a comparison, one row a lock.
#pragma once

#include "cli/compare/comparison.h"
#include "cli/output/table.h"
#include "cli/output/units.h"

// The caller frees table->columns, after free_table.
struct table results_table(const struct comparison *comparison);

// The contender's verdict or failure, in a word or two.
struct label {
    enum style style;
    const char *words;
};

struct label label_of(const struct comparison *comparison, const struct contender *contender);

// Cells of such a table. A NAN becomes a dash.
void add_figure(struct table *table, double value, struct figure (*show)(double));
void add_ratio(struct table *table, struct ratio ratio);
