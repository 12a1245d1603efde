#include "cli/arguments/routes.h"

#include "cli/arguments/values.h"
#include "cli/launch/temporary.h"
#include "cli/support/errors.h"
#include "cli/support/memory.h"
#include "routes/route_marks.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *pattern_of(const struct route *route)
{
    return route->has_offset ? text_of("%s+0x%" PRIx64, route->glob, route->offset)
                             : text_of("%s", route->glob);
}

void add_routes(struct routes *routes, const char *typed)
{
    unsigned known = routes->list.count;
    struct route_error error;
    if (!parse_routes(&routes->list, typed, strlen(typed), &error)) {
        if (error.lock) // this fails, with the nearest choice
            parse_lock("--route", text_of("%.*s", (int)error.lock_length, error.lock));
        fail("--route: %s", error.message.bytes);
    }
    if (routes->list.count == known)
        fail("--route: no route is given; write one as PATTERN=LOCK");

    for (unsigned i = known; i < routes->list.count; i++) {
        const struct route *route = &routes->list.routes[i];
        char *before = routes->text, *pattern = pattern_of(route);
        routes->text = text_of("%s%s%s=%s", before ? before : "", before ? "," : "", pattern,
                               route->lock->name);
        free(pattern);
        free(before);
    }
}

void watch_routes(struct routes *routes)
{
    if (!routes->text)
        return;
    const struct route_marks none = {.magic = ROUTE_MARKS_MAGIC};
    routes->marks_path = temporary_template();
    int file = mkstemp(routes->marks_path);
    if (file < 0 || write(file, &none, sizeof none) != sizeof none || close(file) != 0 ||
        setenv(ROUTE_MARKS_VARIABLE, routes->marks_path, true) != 0)
        fail("cannot write '%s': %s; set TMPDIR to another folder", routes->marks_path,
             strerror(errno));
}

void report_idle_routes(struct routes *routes)
{
    if (!routes->marks_path)
        return;
    struct route_marks marks;
    int file = open(routes->marks_path, O_RDONLY);
    bool known = file >= 0 && read(file, &marks, sizeof marks) == sizeof marks;
    if (!known)
        note("cannot tell which routes matched: '%s' is gone", routes->marks_path);
    for (unsigned i = 0; known && i < routes->list.count; i++) {
        if (load_relaxed(&marks.taken[i]))
            continue;
        char *pattern = pattern_of(&routes->list.routes[i]);
        note("the route '%s=%s' matched no mutex%s; `doorway profile` shows their names", pattern,
             routes->list.routes[i].lock->name, i > 0 ? " that the earlier routes left" : "");
        free(pattern);
    }
    if (file >= 0)
        close(file);
    unlink(routes->marks_path);
    free(routes->marks_path);
    routes->marks_path = NULL;
}
