#include "cli/launch/launch.h"

#include "analysis/memory.h"
#include "cli/launch/library.h"
#include "cli/support/errors.h"
#include "locks/table.h"
#include "profiler/tally.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void set_variable(const char *name, const char *value)
{
    if (value && setenv(name, value, true) != 0)
        fail("cannot set %s: %s", name, strerror(errno));
}

// Ours goes last, since a sanitizer's runtime insists on being first. An inherited copy of ours
// is dropped: it would be loaded twice, or spoil a run that is meant to be on glibc.
static void set_preloads(const char *ours)
{
    const char *inherited = getenv("LD_PRELOAD");
    char *entries = text_of("%s", inherited ? inherited : ""), *rest = entries;
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    const char *separator = "";
    for (char *entry; (entry = strsep(&rest, " :"));) {
        if (*entry && fnmatch("*libdoorway.so", entry, 0) != 0) {
            fprintf(out, "%s%s", separator, entry);
            separator = ":";
        }
    }
    if (ours)
        fprintf(out, "%s%s", separator, ours);

    char *preloads = end_text(&builder);
    if (*preloads)
        set_variable("LD_PRELOAD", preloads);
    else
        unsetenv("LD_PRELOAD");
    free(preloads);
    free(entries);
}

void exec_program(const struct program *program, const struct launch *launch)
{
    set_preloads(launch->lock ? library_with(launch->lock) : NULL);
    set_variable("DOORWAY_LOCK", launch->lock ? name_in_library(launch->lock) : NULL);
    set_variable("DOORWAY_WAIT", launch->wait);
    set_variable("DOORWAY_ROUTES", launch->routes);
    set_variable("DOORWAY_PROFILE", launch->profile);
    set_variable("DOORWAY_PROFILE_EXACT", launch->exact);
    set_variable("DOORWAY_PROFILE_LOCK_ORDER", launch->lock_order);
    set_variable("DOORWAY_VERBOSE", launch->verbose);
    set_variable(TALLY_VARIABLE, launch->tally);
    become(program);
}
