#include "tests/explorer/catalogue.h"

#include "explorer/engine/support.h"

#include <stdio.h>
#include <string.h>

enum { MAX_CHECKS = 4096 };

static struct entry catalogue[MAX_CHECKS];
static unsigned count;

void add_check(struct check new_check, const char *subject_name)
{
    const char *row = new_check.name;
    const char *star = strchr(row, '*');
    char *name = NULL;
    if (star && asprintf(&name, "%.*s%s%s", (int)(star - row), row, subject_name, star + 1) < 0)
        give_up("out of memory");
    new_check.name = star ? name : row;

    new_check.threads = threads_in(new_check.script);
    if (new_check.threads > MAX_THREADS || count == MAX_CHECKS)
        give_up("no room for %s", new_check.name);
    catalogue[count++] = (struct entry){new_check, row};
}

void add_checks(const struct check checks[], unsigned length, struct check common)
{
    for (unsigned i = 0; i < length; i++) {
        struct check new_check = checks[i];
        new_check.setup = common.setup;
        new_check.run = common.run;
        new_check.observe = common.observe;
        add_check(new_check, NULL);
    }
}

unsigned load_catalogue(const struct entry **entries)
{
    add_algorithm_checks();
    add_mutex_checks();
    add_crossed_checks();
    add_overtaking_checks();
    add_signal_checks();
    add_escape_checks();
    add_fork_checks();
    add_renewal_checks();
    add_stopping_checks();
    add_waiting_checks();
    add_condition_checks();
    add_deferring_checks();
    add_rwlock_checks();
    add_naming_checks();
    add_roster_checks();
    add_timestamp_checks();
    add_flawed_checks();
    add_litmus_checks();
    *entries = catalogue;
    return count;
}
