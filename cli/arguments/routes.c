#include "cli/arguments/routes.h"

#include "analysis/memory.h"
#include "cli/arguments/values.h"
#include "cli/launch/temporary.h"
#include "cli/support/errors.h"
#include "routes/route_marks.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void add_routes_from(const char *source, struct routes *routes, const char *typed)
{
    unsigned known = routes->list.count;
    struct route_error error;
    if (!parse_routes(&routes->list, typed, strlen(typed), &error)) {
        if (error.lock) // this fails, with the nearest choice
            parse_lock(source, text_of("%.*s", (int)error.lock_length, error.lock));
        fail("%s: %s", source, error.message.bytes);
    }
    for (unsigned i = known; i < routes->list.count; i++) {
        struct text route = {0};
        describe_route(&route, &routes->list.routes[i]);
        char *before = routes->text;
        routes->text = text_of("%s%s%s", before ? before : "", before ? "," : "", route.bytes);
        free(before);
    }
}

void add_routes(struct routes *routes, const char *typed)
{
    unsigned known = routes->list.count;
    add_routes_from("--route", routes, typed);
    if (routes->list.count == known)
        fail("--route: no route is given; write one as PATTERN=LOCK");
}

void inherit_routes(struct routes *routes)
{
    const char *inherited = getenv("DOORWAY_ROUTES");
    if (inherited && !routes->text)
        add_routes_from("DOORWAY_ROUTES", routes, inherited);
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
        struct text notice = idle_route_notice(&routes->list, i);
        if (!load_relaxed(&marks.taken[i]))
            note("%s", notice.bytes);
    }
    if (file >= 0)
        close(file);
    unlink(routes->marks_path);
    free(routes->marks_path);
    routes->marks_path = NULL;
}
