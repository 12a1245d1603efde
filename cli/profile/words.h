// How a report speaks of locks, places and figures. The caller frees the strings.
#pragma once

#include "analysis/ranking.h"
#include "cli/output/units.h"

struct figure as_nanoseconds(uint64_t nanoseconds);
struct figure as_percentage(double share); // 81%, 2.5%, <0.1%
struct figure as_share(uint64_t part, uint64_t whole);
struct figure as_tally(uint64_t count);

static inline const char *plural(uint64_t count, const char *ending)
{
    return count == 1 ? "" : ending;
}

// That of the first program.
const char *main_lock(const struct ranking *ranking);

char *row_label(const struct ranking *ranking, const struct row *row); // for a table
char *lock_label(const struct row *row);                               // for a sentence

char *point_label(const struct wait_point *point); // the GIL; a semaphore in take_ticket
const char *kind_of_point(const struct wait_point *point);
const char *role_name(enum role role);
char *ender_label(const struct ender *ender);

char *function_of(const struct trace *trace);
char *source_of(const struct frame *frame); // queue.c:12, or else what is known of its file
char *place_of(const struct trace *trace);  // push_job (queue.c:12)
